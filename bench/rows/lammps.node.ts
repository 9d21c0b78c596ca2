// Atoms beside LAMMPS on one core, from the same state. Both keep every pair within the cut-off,
// and their energies and forces are compared first. LAMMPS reports the time of its own loop.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { simulate } from "phaseflow";
import { atoms, type AtomsOptions, calculator, langevin, readEam } from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { requireSame } from "../agreement.js";
import { lammps, MissingPeer } from "../peers.js";
import type { SelfTimedRow, Timing } from "../row.js";
import { threadRow } from "./threads.node.js";

const ROUNDS = 3;
const COPPER_TABLE = "/usr/share/lammps/potentials/Cu_u3.eam";

/** Atoms in a cubic cell, whose species take turns. */
interface Sample {
  readonly species: readonly string[];
  readonly edge: number;
  readonly position: Float64Array;
  readonly velocity: Float64Array;
}

interface Reply {
  readonly energy: number;
  readonly forces: number[];
  /** Nanoseconds a step. */
  readonly time: number;
}

const FACES = [0, 0, 0, 0, 1, 1, 1, 0, 1, 1, 1, 0];

const faceCentred = (
  edge: number,
  cells: number,
): Pick<AtomsOptions, "position" | "cell" | "repeat"> => ({
  position: FACES.map((x) => (x * edge) / 2),
  cell: [edge, edge, edge],
  repeat: [cells, cells, cells],
});

/** `timeUnit` is that of LAMMPS in ours, and `setting` names the masses and the potential. */
function inLammps(
  sample: Sample,
  units: string,
  timeUnit: number,
  setting: string,
  steps: number,
): Reply {
  const { species, edge, position, velocity } = sample;
  const rows = (values: Float64Array, lead: (i: number) => string): string[] =>
    Array.from(
      { length: values.length / 3 },
      (_, i) => `${i + 1} ${lead(i)} ${values.subarray(3 * i, 3 * i + 3).join(" ")}`,
    );
  const charged = species.length > 1;
  const folder = mkdtempSync(join(tmpdir(), "phaseflow-"));
  const [data, dump] = ["data", "dump"].map((name) => join(folder, name));
  try {
    const lines = [
      ["atoms", "", `${position.length / 3} atoms`, `${species.length} atom types`],
      ["x", "y", "z"].map((axis) => `0 ${edge} ${axis}lo ${axis}hi`),
      ["", "Atoms", "", ...rows(position, (i) => (charged ? ["1 1", "2 -1"][i % 2] : "1"))],
      [
        "",
        "Velocities",
        "",
        ...rows(
          velocity.map((v) => v * timeUnit),
          () => "",
        ),
        "",
      ],
    ];
    writeFileSync(data, lines.flat().join("\n"));
    const printed = lammps(`units ${units}
atom_style ${charged ? "charge" : "atomic"}
read_data "${data}"
${setting}
neigh_modify delay 0 every 1 check yes
thermo_modify norm no
fix 1 all nve
run 0
print "energy $(pe:%.15g)"
write_dump all custom "${dump}" fx fy fz modify sort id format float %.15g
run ${steps}
`);
    const seconds = [...printed.matchAll(/Loop time of (\S+)/g)][1][1];
    return {
      energy: Number(/^energy (\S+)/m.exec(printed)?.[1]),
      forces: readFileSync(dump, "utf8").split("fz")[1].trim().split(/\s+/).map(Number),
      time: (1e9 * Number(seconds)) / steps,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The best times of alternating rounds, each from the same start. */
function race(
  options: AtomsOptions,
  dt: number,
  steps: number,
  target: number,
  theirs: () => Reply,
): Timing {
  const problem = atoms(options);
  let [ours, peer] = [Infinity, Infinity];
  simulate(problem, verlet({ dt })).step(10);
  for (let round = 0; round < ROUNDS; round++) {
    const sim = simulate(problem, verlet({ dt }));
    const began = performance.now();
    sim.step(steps);
    ours = Math.min(ours, (1e6 * (performance.now() - began)) / steps);
    peer = Math.min(peer, theirs().time);
  }
  return { time: ours, peers: [{ name: "LAMMPS", time: peer, target }] };
}

/** The options of the same atoms after some steps, in a cell of this edge. */
function after(
  options: AtomsOptions,
  edge: number,
  state: Pick<Sample, "position" | "velocity">,
): AtomsOptions {
  const names = [options.species].flat();
  const species = Array.from(
    { length: state.position.length / 3 },
    (_, i) => names[i % names.length],
  );
  return {
    ...options,
    ...state,
    species,
    cell: [edge, edge, edge],
    repeat: undefined,
    temperature: undefined,
  };
}

function sameAsLammps(options: AtomsOptions, { energy, forces }: Reply, tolerance: number): void {
  const ours = calculator(atoms(options)).evaluate();
  requireSame("LAMMPS", [ours.energy], [energy], tolerance);
  requireSame("LAMMPS", ours.forces, forces, tolerance);
}

const MELT_EDGE = Math.cbrt(4 / 0.8442);
const MELT: AtomsOptions = {
  ...faceCentred(MELT_EDGE, 20),
  species: "A",
  mass: 1,
  units: "consistent",
  temperature: 1.44,
  potential: { type: "lennardJones", sigma: 1, epsilon: 1, cutoff: 2.5 },
};

function melt(): Timing {
  const [dt, steps, edge] = [0.005, 100, 20 * MELT_EDGE];
  const { state } = simulate(atoms(MELT), verlet({ dt })).step(50);
  const options = after(MELT, edge, state);
  const setting = `mass 1 1\npair_style lj/cut 2.5\npair_modify shift yes\npair_coeff 1 1 1 1\nneighbor 0.3 bin\ntimestep ${dt}`;
  const theirs = (count = steps): Reply =>
    inLammps({ species: ["A"], edge, ...state }, "lj", 1, setting, count);
  sameAsLammps(options, theirs(1), 1e-11);
  return race(options, dt, steps, 2, theirs);
}

function copper(): Timing {
  if (!existsSync(COPPER_TABLE)) throw new MissingPeer("install Debian's lammps and lammps-data");
  const [dt, steps, edge] = [5, 50, 20 * 3.615];
  const potential = readEam(readFileSync(COPPER_TABLE));
  const first = { ...faceCentred(3.615, 20), species: "Cu", temperature: 1600, potential };
  const { state } = simulate(atoms(first), verlet({ dt })).step(30);
  const options = after(first, edge, state);
  const setting = `pair_style eam\npair_coeff 1 1 ${COPPER_TABLE}\nneighbor 1 bin\ntimestep ${dt / 1000}`;
  const theirs = (count = steps): Reply =>
    inLammps({ species: ["Cu"], edge, ...state }, "metal", 1000, setting, count);
  sameAsLammps(options, theirs(1), 1e-10);
  return race(options, dt, steps, 1.3, theirs);
}

/** Sodium chloride by Fumi and Tosi (1964): A exp((sigma - r) / rho) - C / r^6 - D / r^8, in eV and Å. */
const SALT = {
  A: { Na: 0.2637, "Na-Cl": 0.211, Cl: 0.1582 },
  sigma: { Na: 2.34, "Na-Cl": 2.755, Cl: 3.17 },
  C: { Na: 1.0486, "Na-Cl": 6.9906, Cl: 72.4022 },
  D: { Na: 0.4993, "Na-Cl": 8.6758, Cl: 145.4272 },
};

const salt = (tolerance: number, cells: number): AtomsOptions => ({
  species: new Array<string[]>(4).fill(["Na", "Cl"]).flat(),
  position: [0, 3, 6, 9].flatMap((at) =>
    [0, 1].flatMap((ion) => FACES.slice(at, at + 3).map((x) => 3.15 * (x + ion))),
  ),
  cell: [6.3, 6.3, 6.3],
  repeat: [cells, cells, cells],
  charge: { Na: 1, Cl: -1 },
  temperature: 2500,
  potential: [
    {
      type: "pair",
      energy: "A * exp((sigma - r) / 0.317) - C / r^6 - D / r^8",
      coefficients: SALT,
      cutoff: 8,
    },
    { type: "coulomb", tolerance },
  ],
});

function moltenSalt(): Timing {
  const [dt, steps, cells, edge] = [4, 25, 10, 63];
  const bath = langevin({ dt: 8, temperature: 1500, friction: 0.01 });
  const { state } = simulate(atoms(salt(1e-2, cells)), bath).step(150);
  const optionsAt = (tolerance: number): AtomsOptions => after(salt(tolerance, cells), edge, state);
  const exact = calculator(atoms(optionsAt(1e-9))).evaluate();
  const errorOf = (forces: ArrayLike<number>): number =>
    Math.sqrt(
      exact.forces.reduce((total, f, i) => total + (f - forces[i]) ** 2, 0) /
        exact.forces.reduce((total, f) => total + f * f, 0),
    );
  const pairs = (["Na", "Na-Cl", "Cl"] as const).map(
    (key, k) =>
      `pair_coeff ${["1 1", "1 2", "2 2"][k]} ${SALT.A[key]} 0.317 ${SALT.sigma[key]} ${SALT.C[key]} ${-SALT.D[key]}`,
  );
  const theirs = (cutoff: number, count = steps): Reply => {
    const setting = `mass 1 22.98977\nmass 2 35.45\npair_style born/coul/long 8 ${cutoff}\n${pairs.join("\n")}\nkspace_style pppm 1e-5\nneighbor 1 bin\ntimestep ${dt / 1000}`;
    return inLammps({ species: ["Na", "Cl"], edge, ...state }, "metal", 1000, setting, count);
  };
  // LAMMPS gets the fastest of its cut-offs, and we the loosest tolerance that is as accurate.
  const tries = [9, 11, 13].map((cutoff) => ({ cutoff, ...theirs(cutoff, 8) }));
  const best = tries.reduce((a, b) => (b.time < a.time ? b : a));
  requireSame("LAMMPS", [exact.energy], [best.energy], 1e-4);
  const allowed = errorOf(best.forces);
  let [tolerance, error] = [4e-3, Infinity];
  while (error > allowed)
    error = errorOf(calculator(atoms(optionsAt((tolerance /= 2)))).evaluate().forces);
  const timing = race(optionsAt(tolerance), dt, steps, 1, () => theirs(best.cutoff));
  return {
    ...timing,
    note: `force error ${error.toExponential(1)}, and ${allowed.toExponential(1)} in LAMMPS`,
  };
}

export const rows: SelfTimedRow[] = [
  { name: "Lennard-Jones melt, N = 32,000", unit: "step", time: melt },
  { name: "Embedded-atom copper, N = 32,000", unit: "step", time: copper },
  { name: "Molten salt, N = 8000", unit: "step", time: moltenSalt },
  threadRow("Lennard-Jones melt, N = 32,000", 30, () => ({ type: "atoms", ...MELT }), {
    type: "verlet",
    dt: 0.005,
  }),
];
