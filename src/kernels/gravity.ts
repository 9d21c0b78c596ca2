import { kernels } from "../../bindings/generated/kernels.js";
import { withWorkspace } from "../../bindings/workspace.js";
import {
  deliver,
  type NumberArray,
  requireFinite,
  requireNumbers,
  requireOut,
} from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { check, leaf, nonNegative, optional, options, positive } from "../core/options.js";
import { threadsFor, threadsOption } from "../core/threads.js";
import type { Gravity } from "../gravity/forces/direct.js";
import { PairedField } from "../gravity/forces/field.js";
import { requireApart } from "../gravity/forces/encounters.js";
import { refuseNonFinite } from "../numerics/staging.js";

export interface GravityOptions {
  readonly G: number;
  /** Plummer's length. Default 0. */
  readonly softening?: number;
}

const potentialOptions = options({ G: positive(), softening: optional(nonNegative(), 0) });
const accelerationOptions = options({
  ...potentialOptions.entries,
  threads: threadsOption,
  out: optional(leaf("an array", {}, () => true)),
});

function readBodies(
  where: string,
  positions: ArrayLike<number>,
  masses: ArrayLike<number>,
): Float64Array {
  requireNumbers(where, "masses", masses);
  requireNumbers(where, "positions", positions, 3 * masses.length);
  requireFinite(where, { positions, masses });
  const mass = new Float64Array(masses);
  const negative = mass.findIndex((m) => m < 0);
  if (negative >= 0) throw invalid(where, `masses[${negative}] is negative: ${mass[negative]}.`);
  return mass;
}

function refuse(where: string, positions: ArrayLike<number>, gravity: Gravity): never {
  requireApart(where, positions, gravity, (body) => `body ${body}`);
  return refuseNonFinite(where, {});
}

/**
 * The Newtonian acceleration of every body, by direct summation. Positions and the result hold
 * x, y, z by body. A body of mass 0 costs O(N).
 *
 * @example
 * gravityAccelerations([0, 0, 0, 1, 0, 0], [1, 0.001], { G: 1 });
 */
export function gravityAccelerations<Out extends NumberArray = Float64Array>(
  positions: ArrayLike<number>,
  masses: ArrayLike<number>,
  options: GravityOptions & { readonly out?: Out; readonly threads?: number | "auto" },
): Out {
  const where = "gravityAccelerations";
  const { G, softening, threads } = check(where, accelerationOptions, options);
  const gravity = { G, softening, mass: readBodies(where, positions, masses) };
  requireOut(where, "out", options.out, positions.length);
  return withWorkspace((memory) => {
    const field = new PairedField(memory, gravity);
    const [position, acceleration] = [
      field.pack(positions, memory.block(field.size)),
      memory.block(field.size),
    ];
    memory.call(field.accelerate(position, acceleration));
    const { maxNorm } = kernels();
    if (
      !(maxNorm(position.address, field.size) <= 1e36) ||
      Number.isNaN(maxNorm(acceleration.address, field.size))
    ) {
      refuse(where, positions, gravity);
    }
    return deliver(field.unpack(acceleration).view(), options.out);
  }, threadsFor(threads));
}

/** The potential energy of the bodies: minus the sum over pairs of G m m' / r. */
export function gravityPotential(
  positions: ArrayLike<number>,
  masses: ArrayLike<number>,
  options: GravityOptions,
): number {
  const where = "gravityPotential";
  const gravity = {
    ...check(where, potentialOptions, options),
    mass: readBodies(where, positions, masses),
  };
  const energy = withWorkspace((memory) => new PairedField(memory, gravity).potential()(positions));
  return Number.isFinite(energy) ? energy : refuse(where, positions, gravity);
}
