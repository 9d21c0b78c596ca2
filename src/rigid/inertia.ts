// Moments of inertia: three principal ones, or a full tensor.
import { invalid, show } from "../core/errors.js";
import type { Schema } from "../core/options.js";
import { symmetricEigen } from "../numerics/eigen.js";
import { determinant, identity, multiply, transform, transpose } from "../numerics/matrices.js";
import { type CheckedFlatOrRows, flatOrRows, type FlatOrRows, flatten } from "./attitude.js";

const INERTIA = "three principal moments or a symmetric tensor (9 numbers or 3 rows)";

export const inertiaOption = (): Schema<FlatOrRows, CheckedFlatOrRows> => flatOrRows(INERTIA);

export interface PrincipalAxes {
  /** In the order given for principal moments or a diagonal tensor; otherwise ascending. */
  readonly moments: Float64Array;
  /**
   * The rotation Q from the principal frame to the user's body frame, row by row: the momentum
   * there is Qᵀ m and the attitude R Q. Exactly the identity unless the tensor has products.
   */
  readonly axes: Float64Array;
}

/** Checks an inertia option, and diagonalises it. */
export function readInertia(where: string, what: string, given: CheckedFlatOrRows): PrincipalAxes {
  const values = flatten(given);
  if (values.length !== 3 && values.length !== 9)
    throw invalid(where, `${what} must be ${INERTIA}; it has ${values.length} numbers.`);
  let moments = values.length === 3 ? values : values.filter((_, k) => k % 4 === 0);
  let axes = identity();
  let floor = 0;
  if (values.length === 9 && values.some((x, k) => k % 4 !== 0 && x !== 0)) {
    const mirror = transpose(values);
    const size = Math.max(...values.map(Math.abs));
    if (values.some((x, k) => Math.abs(x - mirror[k]) > 1e-6 * size))
      throw invalid(where, `${what} must be a symmetric tensor.`);
    const eigen = symmetricEigen(values.map((x, k) => (x + mirror[k]) / 2));
    const handedness = Math.sign(determinant(eigen.vectors));
    moments = eigen.values;
    axes = transpose(eigen.vectors.map((x) => handedness * x));
    floor = 4 * Number.EPSILON * size;
  }
  if (!moments.every((moment) => moment > floor)) {
    throw invalid(
      where,
      `the principal moments of ${what} must be above 0; they are ${show(moments)}. ` +
        "A point or a linear rotor is not a rigid body in this sense.",
    );
  }
  return { moments, axes };
}

/** The momentum I w of an angular velocity, both in the user's body frame. */
export const momentumOf = ({ moments, axes }: PrincipalAxes, rate: Float64Array): Float64Array =>
  transform(
    axes,
    multiply(rate, axes).map((w, i) => moments[i] * w),
  );
