export { thermalConductivity } from "./analysis/conductivity.js";
export { densityOfStates } from "./analysis/density-of-states.js";
export {
  type Diffusion,
  type MeanSquaredDisplacement,
  meanSquaredDisplacement,
} from "./analysis/displacement.js";
export { type Conductivity, greenKubo } from "./analysis/green-kubo.js";
export { type Phonons, phonons } from "./analysis/phonons.js";
export { type RadialDistribution, radialDistribution } from "./analysis/radial-distribution.js";
export { relax, type Relaxed } from "./analysis/relax.js";
export { equationOfState, fitVinet, type VinetFit } from "./analysis/vinet.js";
export {
  atoms,
  type AtomsInvariants,
  type AtomsOptions,
  type AtomsProblem,
  type AtomsState,
} from "./atoms.js";
export { type Calculator, calculator, type Configuration, type StressForm } from "./calculator.js";
export { withoutDrift } from "./bath/drift.js";
export { type EamPotential, readEam } from "./eam/read.js";
export type { HeatFlux } from "./heat-flux.js";
export { langevin } from "./bath/langevin.js";
export { type MolecularStructure, moleculesOf } from "./molecules/from-atoms.js";
export type { MoleculeModel } from "./molecules/model.js";
export {
  molecules,
  type MoleculesInvariants,
  type MoleculesOptions,
  type MoleculesProblem,
} from "./molecules/molecules.js";
export type { MoleculesState } from "./molecules/system.js";
export { seededNetwork } from "./potentials/network.js";
export type { PotentialOptions } from "./potentials/potential.js";
export type { XyzColumn, XyzFrame, XyzValue } from "./xyz/frame.js";
export { frameOf } from "./xyz/frame-of.js";
export { readXyz, streamXyz } from "./xyz/read.js";
export { type Structure, structureOf } from "./xyz/structure.js";
export { writeXyz, type XyzInput } from "./xyz/write.js";
