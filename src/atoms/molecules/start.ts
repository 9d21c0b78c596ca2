// The first state of some molecules, from what the user gave.
import { invalid } from "../../core/errors.js";
import { transform } from "../../numerics/matrices.js";
import { innerProduct } from "../../numerics/sums.js";
import { readAttitude } from "../../rigid/attitude.js";
import { tiled, vectorAt } from "../cell.js";
import { normals, Stream, thermalVelocities } from "../bath/thermal.js";
import type { Molecular, MoleculesState } from "./system.js";

interface Given {
  readonly position: Float64Array;
  readonly velocity?: Float64Array;
  readonly attitude?: Float64Array | "random";
  readonly momentum?: Float64Array;
  readonly temperature?: number;
  readonly seed: number;
}

/** Rotation matrices from `count` matrices or quaternions. */
export function readAttitudes(where: string, values: Float64Array, count: number): Float64Array {
  const width = values.length / count;
  const attitude = new Float64Array(9 * count);
  for (let i = 0; i < count; i++) {
    const given = values.subarray(width * i, width * (i + 1));
    attitude.set(readAttitude(where, `the attitude of molecule ${i}`, given), 9 * i);
  }
  return attitude;
}

function attitudesOf({ position, attitude, seed }: Given, count: number): Float64Array {
  const basis = position.length / 3;
  if (attitude === undefined)
    return new Float64Array(9 * count).map((_, i) => Number((i % 9) % 4 === 0));
  if (attitude === "random") {
    return readAttitudes("molecules", normals(4 * count, seed, Stream.attitudes), count);
  }
  const given = [basis, count].find((n) => [4 * n, 9 * n].includes(attitude.length));
  if (given) {
    const matrices = readAttitudes("molecules", attitude, given);
    return tiled("molecules", "attitude", matrices, 9 * basis, 9 * count);
  }
  throw invalid(
    "molecules",
    `attitude must have 9 numbers or a quaternion for each of ${basis} molecules; it has ${attitude.length} numbers.`,
  );
}

/** Maxwell's momenta, scaled to exactly `kT`. */
function thermalMomenta({ shapes, kinds }: Molecular, kT: number, seed: number): Float64Array {
  const drawn = normals(3 * kinds.length, seed, Stream.rotations);
  const scale = Math.sqrt((drawn.length * kT) / innerProduct(drawn, drawn));
  kinds.forEach((kind, i) => {
    const { moments, axes } = shapes[kind];
    const principal = vectorAt(drawn, i).map((x, k) => scale * x * Math.sqrt(moments[k]));
    drawn.set(transform(axes, principal), 3 * i);
  });
  return drawn;
}

/** `position` is that of the whole supercell. */
export function firstState(
  given: Given,
  system: Molecular,
  position: Float64Array,
): MoleculesState {
  const { mass, units } = system;
  const attitude = attitudesOf(given, mass.length);
  if (given.temperature === undefined) {
    const [velocity, momentum] = (["velocity", "momentum"] as const).map((name) => {
      const values = given[name] ?? new Float64Array(position.length);
      return tiled("molecules", name, values, given.position.length, position.length);
    });
    return { position, velocity, attitude, momentum };
  }
  const kT = (units.boltzmann * given.temperature) / units.kinetic;
  const velocity = thermalVelocities(mass, kT, given.seed);
  return { position, velocity, attitude, momentum: thermalMomenta(system, kT, given.seed) };
}
