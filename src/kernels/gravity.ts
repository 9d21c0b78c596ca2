import type { Block } from "../../bindings/block.js";
import { kernels } from "../../bindings/generated/core.js";
import type { Routine } from "../../bindings/record.js";
import { Workspace } from "../../bindings/workspace.js";
import {
  type NumberArray,
  readVectors,
  requireFinite,
  requireNumbers,
  requireOut,
} from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { once } from "../core/once.js";
import { type Checked, leaf, nonNegative, optional, options, positive } from "../core/options.js";
import { threadsFor, threadsOption } from "../core/threads.js";
import type { Vectors } from "../core/vectors.js";
import type { Gravity } from "../gravity/forces/direct.js";
import { PairedField } from "../gravity/forces/field.js";
import { requireApart } from "../gravity/forces/encounters.js";
import { copyOut, refuseNonFinite } from "../numerics/staging.js";
import { quickCheck } from "./quick-check.js";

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

const checkPotential = /* @__PURE__ */ quickCheck(potentialOptions);
const checkAcceleration = /* @__PURE__ */ quickCheck(accelerationOptions);

/** The gravity of some masses, laid out for any positions. */
interface Layout {
  readonly options: Omit<Checked<typeof accelerationOptions>, "out">;
  readonly gravity: Gravity;
  readonly memory: Workspace;
  readonly field: PairedField;
  readonly position: Block;
  readonly acceleration: Block;
  readonly accelerate: Routine;
  readonly potential: () => (positions: ArrayLike<number>) => number;
}

/** A larger layout is not worth keeping alive between calls. */
const KEPT_BYTES = 2 ** 24;
/** That of the last call: in a loop, only the positions change. */
let last: Layout | undefined;

function serves(layout: Layout, masses: ArrayLike<number>, options: Layout["options"]): boolean {
  const { G, softening, mass } = layout.gravity;
  if (options.G !== G || options.softening !== softening || masses.length !== mass.length)
    return false;
  for (let i = 0; i < mass.length; i++) if (masses[i] !== mass[i]) return false;
  return options.threads === layout.options.threads;
}

function layoutFor(where: string, masses: ArrayLike<number>, options: Layout["options"]): Layout {
  if (last && serves(last, masses, options)) return last;
  requireFinite(where, { masses });
  const mass = new Float64Array(masses);
  const negative = mass.findIndex((m) => m < 0);
  if (negative >= 0) throw invalid(where, `masses[${negative}] is negative: ${mass[negative]}.`);
  last?.memory.release();
  last = undefined;
  const gravity = { G: options.G, softening: options.softening, mass };
  const memory = new Workspace(threadsFor(options.threads));
  const field = new PairedField(memory, gravity);
  const [position, acceleration] = [memory.block(field.size), memory.block(field.size)];
  const accelerate = field.accelerate(position, acceleration);
  const potential = once(() => field.potential());
  const layout = { options, gravity, memory, field, position, acceleration, accelerate, potential };
  if (memory.bytes <= KEPT_BYTES) last = layout;
  return layout;
}

function refuse(where: string, positions: ArrayLike<number>, gravity: Gravity): never {
  // What is not finite may have reached the spare lanes.
  last = undefined;
  requireFinite(where, { positions });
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
  positions: Vectors,
  masses: ArrayLike<number>,
  options: GravityOptions & { readonly out?: Out; readonly threads?: number | "auto" },
): Out {
  const where = "gravityAccelerations";
  const checked = checkAcceleration(where, options);
  requireNumbers(where, "masses", masses);
  const flat = readVectors(where, "positions", positions, 3 * masses.length);
  requireOut(where, "out", options.out, flat.length);
  const { memory, gravity, field, position, acceleration, accelerate } = layoutFor(
    where,
    masses,
    checked,
  );
  field.pack(flat, position);
  const { maxNorm, allFinite } = kernels();
  if (!(maxNorm(position.address, field.size) <= 1e36)) refuse(where, flat, gravity);
  memory.call(accelerate);
  if (!allFinite(acceleration.address, field.size)) refuse(where, flat, gravity);
  return copyOut(field.unpack(acceleration).address, flat.length, options.out);
}

/** The potential energy of the bodies: minus the sum over pairs of G m m' / r. */
export function gravityPotential(
  positions: Vectors,
  masses: ArrayLike<number>,
  options: GravityOptions,
): number {
  const where = "gravityPotential";
  const checked = checkPotential(where, options);
  requireNumbers(where, "masses", masses);
  const flat = readVectors(where, "positions", positions, 3 * masses.length);
  requireFinite(where, { positions: flat });
  const { potential, gravity } = layoutFor(where, masses, checked);
  const energy = potential()(flat);
  return Number.isFinite(energy) ? energy : refuse(where, flat, gravity);
}
