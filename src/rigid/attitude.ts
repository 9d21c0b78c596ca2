// Rotations as row-major 3 by 3 matrices and as quaternions x, y, z, w.
import { invalid } from "../core/errors.js";
import { check, either, list, numbers, type Schema } from "../core/options.js";
import { determinant, identity, multiply, transpose } from "../numerics/matrices.js";

/** Numbers in one array, or a matrix as three rows. */
export type FlatOrRows = ArrayLike<number> | readonly ArrayLike<number>[];
export type CheckedFlatOrRows = Float64Array | Float64Array[];

export const flatOrRows = (wanted: string): Schema<FlatOrRows, CheckedFlatOrRows> =>
  either(wanted, [numbers(), list(numbers(3), 3, 3)]);

export const flatten = (value: CheckedFlatOrRows): Float64Array =>
  Array.isArray(value) ? Float64Array.from(value.flatMap((row) => [...row])) : value;

const ATTITUDE = "a rotation matrix (9 numbers or 3 rows) or a quaternion x, y, z, w";
/** How far from orthogonal a matrix may be: enough for single precision, or five digits. */
const ORTHOGONALITY = 1e-4;

export const attitudeOption = (): Schema<FlatOrRows, CheckedFlatOrRows> => flatOrRows(ATTITUDE);

function quaternionMatrix(where: string, what: string, quaternion: Float64Array): Float64Array {
  const size = Math.max(...quaternion.map(Math.abs));
  if (size === 0) throw invalid(where, `${what} is the zero quaternion, which is no rotation.`);
  const [x, y, z, w] = quaternion.map((part) => part / size);
  const s = 2 / (x * x + y * y + z * z + w * w);
  return flatten([
    Float64Array.of(1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
    Float64Array.of(s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)),
    Float64Array.of(s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)),
  ]);
}

/**
 * An attitude option as a rotation matrix; the identity if it was left out. A quaternion may have
 * any length. A matrix that is orthogonal to a few digits only becomes the nearest rotation.
 */
export function readAttitude(where: string, what: string, given?: CheckedFlatOrRows): Float64Array {
  if (given === undefined) return identity();
  let matrix = flatten(given);
  if (matrix.length === 4) return quaternionMatrix(where, what, matrix);
  if (matrix.length !== 9)
    throw invalid(where, `${what} must be ${ATTITUDE}; it has ${matrix.length} numbers.`);
  const unit = identity();
  for (let pass = 0; pass < 3; pass++) {
    const excess = multiply(transpose(matrix), matrix).map((x, k) => x - unit[k]);
    const defect = Math.max(...excess.map(Math.abs));
    if (!(defect <= ORTHOGONALITY))
      throw invalid(where, `${what} is not a rotation: RᵀR is ${defect} from the identity.`);
    if (defect < 1e-14) break;
    const correction = multiply(matrix, excess);
    matrix = matrix.map((x, k) => x - correction[k] / 2);
  }
  if (determinant(matrix) < 0)
    throw invalid(where, `${what} is a reflection, not a rotation: its determinant is -1.`);
  return matrix;
}

const checkedAttitude = (where: string, attitude: FlatOrRows): Float64Array =>
  readAttitude(where, "attitude", check(where, attitudeOption(), attitude, "attitude"));

/** The row-major rotation matrix of a quaternion x, y, z, w, or of a matrix given as rows. */
export function attitudeMatrix(attitude: FlatOrRows): Float64Array {
  return checkedAttitude("attitudeMatrix", attitude);
}

/** The unit quaternion x, y, z, w of an attitude, with w >= 0. */
export function attitudeQuaternion(attitude: FlatOrRows): Float64Array {
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = checkedAttitude("attitudeQuaternion", attitude);
  // Each row is a multiple of the quaternion; the one with the largest diagonal loses no digits.
  const rows = [
    [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
    [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
    [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
    [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
  ];
  const best = rows[rows.reduce((most, row, k) => (row[k] > rows[most][most] ? k : most), 0)];
  const length = Math.sqrt(best.reduce((sum, x) => sum + x * x, 0));
  return Float64Array.from(best, (x) => x / (best[3] < 0 ? -length : length));
}

/**
 * The distance δ between two attitudes: the root of tr((A - B)(A - B)ᵀ) / 6. It is 0.58 times the
 * angle between them when that is small, and 1 in the mean square for unrelated ones.
 */
export function attitudeError(attitude: FlatOrRows, reference: FlatOrRows): number {
  const [a, b] = [attitude, reference].map((each) => checkedAttitude("attitudeError", each));
  return Math.sqrt(a.reduce((sum, x, k) => sum + (x - b[k]) * (x - b[k]), 0) / 6);
}
