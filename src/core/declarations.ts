// What each scheme needs of a problem, and what each scheme and problem stores in a checkpoint.
// It is one table of plain data, so that a bundle can name a scheme without holding its code.

/** The state blocks that a scheme lays out itself, or that a problem lays out for any scheme. */
export interface SavedState {
  /** Raise it whenever a name, a layout or a meaning changes, and give an `upgrade`. */
  readonly revision: number;
  /** The name of every block, under any options. */
  readonly blocks: readonly string[];
  /** The first value of each default that has changed, for checkpoints that do not name it. */
  readonly formerDefaults?: Readonly<Record<string, unknown>>;
}

export interface SchemeDeclaration extends SavedState {
  /** The abilities of a problem, any one of which lets the scheme run on it. */
  readonly needs: readonly string[];
}

/** In the order in which messages suggest them: a problem's own schemes before the general ones. */
export const SCHEMES: Readonly<Record<string, SchemeDeclaration>> = {
  leapfrog: { needs: ["wave"], revision: 2, blocks: ["even", "odd", "u", "ut", "acceleration"] },
  ablowitzKruskalLadik: { needs: ["wave"], revision: 2, blocks: ["even", "odd"] },
  straussVazquez: { needs: ["wave"], revision: 1, blocks: ["behind", "present", "ahead"] },
  compactLeapfrog: { needs: ["wave"], revision: 1, blocks: ["behind", "present", "ahead"] },
  dormandPrinceNystrom: { needs: ["wave"], revision: 1, blocks: ["u", "ut", "acceleration"] },
  variationalCells: {
    needs: ["wave"],
    revision: 1,
    blocks: ["nodeEnergy", "behind", "present", "ahead"],
  },
  diamond: { needs: ["firstOrder"], revision: 1, blocks: ["zigzag", "between"] },
  wisdomHolman: {
    needs: ["gravity"],
    revision: 1,
    blocks: ["jacobi", "barycentre", "timing", "growth", "tangent"],
  },
  hybrid: {
    needs: ["gravity"],
    revision: 1,
    blocks: ["heliocentric", "barycentre", "acceleration", "tally"],
  },
  gaussRadau: {
    needs: ["spinOrbit"],
    revision: 1,
    blocks: [
      "position",
      "velocity",
      "control",
      "positionCarry",
      "velocityCarry",
      "acceleration",
      "series",
      "origin",
      "offset",
      "offsetCarry",
      "growth",
    ],
  },
  spinOrbit: {
    needs: ["spinOrbit"],
    revision: 1,
    blocks: ["position", "velocity", "velocityCarry", "positionCarry", "spins", "pending"],
    formerDefaults: { forcesAt: "middle" },
  },
  exactRotation: {
    needs: ["top", "splitRotation"],
    revision: 1,
    blocks: ["bodies", "elapsed", "torque"],
  },
  splitRotation: {
    needs: ["top", "splitRotation"],
    revision: 1,
    blocks: ["bodies", "torque", "elapsed"],
  },
  liePoisson: { needs: ["orbiter"], revision: 1, blocks: ["bodies"] },
  lieEuler: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  implicitLieEuler: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  lieHeun: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  muntheKaas: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  lieSeries: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  projectedRungeKutta: { needs: ["spins"], revision: 1, blocks: ["rows", "lastStep"] },
  secularSplitting: { needs: ["axes"], revision: 1, blocks: ["rows", "owed"] },
  staggeredRheology: {
    needs: ["rod"],
    formerDefaults: { margin: false },
    revision: 1,
    blocks: ["strain", "stress", "dissipation", "velocity", "temperature"],
  },
  eulerBox: {
    needs: ["camassaHolm"],
    revision: 1,
    blocks: ["even u", "even energyDensity", "odd u", "odd energyDensity"],
  },
  preissman: { needs: ["box"], revision: 1, blocks: [] },
  fourierMidpoint: { needs: ["kdv"], revision: 1, blocks: ["u", "rate", "sweeps"] },
  zabuskyKruskal: { needs: ["kdv"], revision: 1, blocks: ["even u", "odd u"] },
  threeLevelTheta: {
    needs: ["boussinesq"],
    revision: 1,
    blocks: ["ut", "even u", "odd u", "acceleration", "sweeps"],
  },
  tanhSeries: { needs: ["boussinesq"], revision: 1, blocks: ["steps"] },
  evolutionProjection: {
    needs: ["conduction"],
    revision: 1,
    blocks: ["x", "u", "xOld", "uOld", "started"],
  },
  invariantCompact: {
    needs: ["flow"],
    revision: 1,
    blocks: ["x", "u", "fallbacks", "y", "depth", "v"],
  },
  compactEuler: {
    needs: ["flow"],
    revision: 1,
    blocks: ["x", "u", "fallbacks", "y", "depth", "v"],
  },
  centralEuler: {
    needs: ["flow"],
    revision: 1,
    blocks: ["x", "u", "fallbacks", "y", "depth", "v"],
  },
  upwind: { needs: ["scalarLaw"], revision: 1, blocks: ["x", "u", "fallbacks"] },
  laxWendroff: { needs: ["scalarLaw"], revision: 1, blocks: ["x", "u", "fallbacks"] },
  macCormack: { needs: ["scalarLaw"], revision: 1, blocks: ["x", "u", "fallbacks"] },
  laxFriedrichs: {
    needs: ["conservationLaw"],
    revision: 1,
    blocks: ["x", "u", "fallbacks", "y", "depth", "v"],
  },
  conservativeLagrangian: {
    needs: ["layer"],
    revision: 1,
    blocks: ["x", "u", "uBefore", "w", "wAfter", "ledger"],
  },
  leRoux: { needs: ["powerLaw"], revision: 1, blocks: ["x", "u", "iterations", "y", "z"] },
  denkBulirsch: {
    needs: ["semilinear"],
    revision: 1,
    blocks: ["y", "flowCarry", "opening", "taken", "window"],
  },
  coherentDifference: { needs: ["harmonic"], revision: 1, blocks: ["z", "velocity"] },
  eulerLagrange: { needs: ["discreteAction"], revision: 1, blocks: ["iterations", "window"] },
  fixedChordElastica: {
    needs: ["elastic"],
    revision: 1,
    blocks: ["x", "u", "multiplier", "strand", "residual"],
  },
  freeChordElastica: {
    needs: ["elastic"],
    revision: 1,
    blocks: ["x", "u", "multiplier", "strand", "residual"],
  },
  invariantInverseCube: { needs: ["inverseCubic"], revision: 1, blocks: ["y", "mesh"] },
  centralInverseCube: { needs: ["inverseCubic"], revision: 1, blocks: ["y"] },
  rattle: { needs: ["variationalStep"], revision: 1, blocks: [] },
  verlet: { needs: ["split"], revision: 1, blocks: ["qCarry", "pCarry"] },
  composition: { needs: ["split"], revision: 1, blocks: ["qCarry", "pCarry"] },
  symplecticEuler: { needs: ["split"], revision: 1, blocks: ["qCarry", "pCarry"] },
  langevin: {
    needs: ["thermostat"],
    revision: 1,
    blocks: ["generator", "piston", "cell", "listStretch", "chargeListStretch"],
  },
  sqq: {
    needs: ["action"],
    revision: 1,
    blocks: [
      "control",
      "state",
      "tally",
      "carry",
      "unknowns",
      "energy",
      "elapsed",
      "inverseJacobian",
    ],
  },
  exponentialRungeKutta: { needs: ["semilinearField"], revision: 1, blocks: [] },
  gaussLegendre: {
    needs: ["vectorField"],
    revision: 1,
    blocks: ["flowCarry", "tally", "increments"],
  },
  implicitMidpoint: {
    needs: ["vectorField"],
    revision: 1,
    blocks: ["flowCarry", "tally", "increments"],
  },
  rungeKutta: { needs: ["vectorField"], revision: 1, blocks: ["flowCarry", "tally", "increments"] },
  taylor: { needs: ["symbolicField"], revision: 1, blocks: ["y", "flowCarry", "control"] },
  dormandPrince: {
    needs: ["vectorField"],
    revision: 2,
    blocks: ["flowCarry", "control", "evidence", "slope", "sizes", "noisy"],
    formerDefaults: { order: 5 },
  },
  radauIIA: {
    needs: ["vectorField"],
    revision: 1,
    blocks: ["flowCarry", "control", "evidence", "sizes", "noisy", "history", "increments", "base"],
  },
  linearlyImplicit: { needs: ["vectorField"], revision: 1, blocks: ["flowCarry"] },
  secondOrderTaylor: { needs: ["vectorField"], revision: 1, blocks: ["flowCarry"] },
  fittedRungeKutta: {
    needs: ["vectorField"],
    revision: 1,
    blocks: ["flowCarry", "tally", "increments"],
  },
};

export const PROBLEMS: Readonly<Record<string, SavedState>> = {
  hamiltonian: { revision: 1, blocks: ["q", "p", "closedQ", "closedP", "pending", "y", "force"] },
  lagrangian: { revision: 1, blocks: ["q", "v", "acceleration", "y"] },
  ode: { revision: 1, blocks: ["y"] },
  semilinearOde: { revision: 1, blocks: ["y"] },
  harmonicOscillator: { revision: 1, blocks: ["y"] },
  discreteLagrangian: { revision: 1, blocks: [] },
  elastica: { revision: 1, blocks: [] },
  inverseCube: { revision: 1, blocks: ["y"] },
  rigidBody: { revision: 1, blocks: ["bodies", "elapsed", "y", "torque"] },
  satellite: { revision: 1, blocks: ["bodies", "y"] },
  reducedRigidBody: { revision: 1, blocks: ["y"] },
  magneticSlab: { revision: 1, blocks: ["y"] },
  spinField: { revision: 1, blocks: ["y"] },
  secularSpin: { revision: 1, blocks: ["y"] },
  nbody: { revision: 1, blocks: ["position", "velocity", "acceleration", "phase"] },
  atoms: { revision: 1, blocks: ["position", "velocity", "acceleration", "listPosition"] },
  molecules: {
    revision: 1,
    blocks: [
      "position",
      "bodies",
      "force",
      "torque",
      "listPosition",
      "velocity",
      "chargeListPosition",
    ],
  },
  wave: { revision: 1, blocks: ["u", "ut", "acceleration", "phase"] },
  pde: { revision: 1, blocks: ["fields", "y"] },
  hamiltonianField: { revision: 1, blocks: ["fields", "y", "q", "p", "force"] },
  schrodinger: { revision: 1, blocks: ["fields", "lastStep", "time"] },
  multisymplectic: { revision: 1, blocks: [] },
  rod: { revision: 1, blocks: [] },
  kdv: {
    revision: 1,
    blocks: [
      "u",
      "rate",
      "sweeps",
      "even u",
      "odd u",
      "q",
      "p",
      "v",
      "w",
      "phi",
      "z",
      "even q",
      "odd q",
    ],
  },
  boussinesq: { revision: 1, blocks: ["u", "ut", "acceleration", "sweeps", "even u", "odd u"] },
  camassaHolm: { revision: 1, blocks: ["u", "rate", "sweeps"] },
  multipeakon: { revision: 1, blocks: ["peaks"] },
  burgers: { revision: 1, blocks: [] },
  advectionDiffusion: { revision: 1, blocks: [] },
  heat: { revision: 1, blocks: [] },
  shallowWater: { revision: 1, blocks: [] },
  shallowWaterMhd: { revision: 1, blocks: [] },
  nonlinearDiffusion: { revision: 1, blocks: [] },
};

export const declarationOf = (type: string): SavedState => SCHEMES[type] ?? PROBLEMS[type];
