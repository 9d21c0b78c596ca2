import {
  BATCH_PAIRS,
  kernels,
  SPINNER_BYTES,
  TABLE_DOUBLES,
  WORK_BYTES,
} from "../../bindings/generated/rigid.js";
import { type NumberArray, readVectors, requireFinite, requireOut } from "../core/arrays.js";
import { invalid, show } from "../core/errors.js";
import { check, choice, leaf, optional, options } from "../core/options.js";
import type { Vectors } from "../core/vectors.js";
import { copyIn, copyOut, refuseNonFinite, stage } from "../numerics/staging.js";

const WHERE = "rotateFreely";
const SCRATCH = TABLE_DOUBLES + (BATCH_PAIRS * (SPINNER_BYTES + WORK_BYTES)) / 8;

const array = optional(leaf("an array", {}, (value) => typeof value === "object"));
const rotationOptions = options({
  frame: optional(choice(["body", "space"]), "body"),
  out: optional(options({ quaternions: array, momenta: array })),
});

export interface FreeRotation<Q, M> {
  /** The frame of `momenta`. In `"space"` they do not change. Default: `"body"`. */
  readonly frame?: "body" | "space";
  /** Arrays to write, which may be the inputs. */
  readonly out?: { readonly quaternions?: Q; readonly momenta?: M };
}

function refuse(inputs: Record<"quaternions" | "momenta" | "inertia", ArrayLike<number>>): never {
  requireFinite(WHERE, inputs);
  const flat = Array.from(inputs.inertia).findIndex((moment) => moment <= 0);
  if (flat >= 0)
    throw invalid(WHERE, `inertia[${flat}] is ${inputs.inertia[flat]}; it must be above 0.`);
  const zero = Array.from(inputs.quaternions).findIndex(
    (x, i, all) => i % 4 === 0 && !(x || all[i + 1] || all[i + 2] || all[i + 3]),
  );
  if (zero >= 0) throw invalid(WHERE, `quaternion ${zero / 4} is zero, which is no rotation.`);
  return refuseNonFinite(WHERE, inputs);
}

/**
 * Advances free rigid bodies by `dt`, exactly, however long the step and however fast the spin.
 *
 * `attitudes` holds quaternions, x, y, z, w by body (body to space, as in three.js), and comes back with unit
 * length. `angularMomenta` holds x, y, z by body. `moments` is the principal moments
 * along the body's axes: three for all bodies, or three for each.
 *
 * @example
 * rotateFreely(quaternions, momenta, [1, 2, 3], 1 / 60, { out: { quaternions, momenta } });
 *
 * @see van Zon and Schofield (2007).
 */
export function rotateFreely<
  Q extends NumberArray = Float64Array,
  M extends NumberArray = Float64Array,
>(
  attitudes: Vectors,
  angularMomenta: Vectors,
  moments: Vectors,
  dt: number,
  options: FreeRotation<Q, M> = {},
): { quaternions: Q; momenta: M } {
  const quaternions = readVectors(WHERE, "quaternions", attitudes, undefined, 4);
  const count = quaternions.length / 4;
  if (!Number.isInteger(count))
    throw invalid(WHERE, `quaternions must hold x, y, z, w by body; its length is ${4 * count}.`);
  const momenta = readVectors(WHERE, "momenta", angularMomenta, 3 * count);
  const inertia = readVectors(WHERE, "inertia", moments);
  if (inertia.length !== 3 && inertia.length !== 3 * count) {
    throw invalid(
      WHERE,
      `inertia must have 3 moments, or 3 for each of ${count} bodies; it has ${inertia.length}.`,
    );
  }
  if (!Number.isFinite(dt)) throw invalid(WHERE, `dt must be a finite number; got ${show(dt)}.`);
  const inSpace = Number(check(WHERE, rotationOptions, options).frame === "space");
  const { out } = options;
  requireOut(WHERE, "out.quaternions", out?.quaternions, 4 * count);
  requireOut(WHERE, "out.momenta", out?.momenta, 3 * count);

  const [q, m, table, work] = stage(4 * count, 3 * count, inertia.length, SCRATCH);
  copyIn(q, quaternions);
  copyIn(m, momenta);
  copyIn(table, inertia);
  const stride = inertia.length === 3 ? 0 : 24;
  if (!kernels().rotateLooseBodies(q, m, table, stride, count, dt, inSpace, work))
    refuse({ quaternions, momenta, inertia });
  return {
    quaternions: copyOut(q, 4 * count, out?.quaternions),
    momenta: copyOut(m, 3 * count, out?.momenta),
  };
}
