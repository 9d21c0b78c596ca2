// Complex numbers in the lanes, as [real, imaginary].
import { firsts, pair, seconds, swap } from "../math/lanes";

/** The product of two complex numbers. @inline */
export function times(a: v128, b: v128): v128 {
  return firsts(b, b) * a + ((seconds(b, b) * swap(a)) ^ pair(-0.0, 0));
}
