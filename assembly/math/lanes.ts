// The vocabulary of every kernel. A v128 is always two f64 lanes; the arithmetic and
// comparison operators on it come from scripts/assembly-transform.js. Nothing is fused,
// so a lane and the same expression on scalars agree bit for bit.

/** Bytes in `count` doubles. @inline */
export function bytes(count: i32): usize {
  return usize(count) << 3;
}

/** Element `i` of an f64 array. @inline */
export function get(array: usize, i: i32): f64 {
  return load<f64>(array + bytes(i));
}

/** @inline */
export function put(array: usize, i: i32, value: f64): void {
  store<f64>(array + bytes(i), value);
}

/** Element `i` of an i32 array. @inline */
export function getInt(array: usize, i: i32): i32 {
  return load<i32>(array + (usize(i) << 2));
}

/** @inline */
export function putInt(array: usize, i: i32, value: i32): void {
  store<i32>(array + (usize(i) << 2), value);
}

/** The two doubles at an address, of any alignment. @inline */
export function load2(address: usize): v128 {
  return v128.load(address);
}

/** @inline */
export function store2(address: usize, value: v128): void {
  v128.store(address, value);
}

/** The double at an address, in both lanes. @inline */
export function loadSplat(address: usize): v128 {
  return v128.load64_splat(address);
}

/** Adds to the two doubles at an address. @inline */
export function accumulate(address: usize, value: v128): void {
  v128.store(address, v128.load(address) + value);
}

/** [x, x] @inline */
export function splat(x: f64): v128 {
  return f64x2.splat(x);
}

/** [a, b] @inline */
export function pair(a: f64, b: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(a), 1, b);
}

/** @inline */
export function first(v: v128): f64 {
  return f64x2.extract_lane(v, 0);
}

/** @inline */
export function second(v: v128): f64 {
  return f64x2.extract_lane(v, 1);
}

/** [v1, v0] @inline */
export function swap(v: v128): v128 {
  return v128.shuffle<f64>(v, v, 1, 0);
}

/** [a0, b0] @inline */
export function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

/** [a1, b1] @inline */
export function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** v0 + v1 @inline */
export function sumLanes(v: v128): f64 {
  return first(v) + second(v);
}

/** `yes` in the lanes where a comparison held, `no` in the others. @inline */
export function choose(mask: v128, yes: v128, no: v128): v128 {
  return v128.bitselect(yes, no, mask);
}

/** @inline */
export function all(mask: v128): bool {
  return i64x2.bitmask(mask) == 3;
}

/** @inline */
export function some(mask: v128): bool {
  return i64x2.bitmask(mask) != 0;
}

/** Lane by lane; `==` compares the vectors whole. @inline */
export function equal(a: v128, b: v128): v128 {
  return f64x2.eq(a, b);
}

/** @inline */
export function abs2(v: v128): v128 {
  return f64x2.abs(v);
}

/** @inline */
export function sqrt2(v: v128): v128 {
  return f64x2.sqrt(v);
}

/** The smaller of a and b in one instruction; `a` when either is NaN. @inline */
export function min2(a: v128, b: v128): v128 {
  return f64x2.pmin(a, b);
}

/** The larger of a and b in one instruction; `a` when either is NaN. @inline */
export function max2(a: v128, b: v128): v128 {
  return f64x2.pmax(a, b);
}

/** The sign bit of each lane alone: `x ^ signBit(y)` is x times the sign of y. @inline */
export function signBit(v: v128): v128 {
  return v & splat(-0.0);
}

/** @inline */
export function dot3(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return ax * bx + ay * by + az * bz;
}

/**
 * Compensated sum (Kahan): adds to the pair at `total`, keeping what rounding drops at `carry`.
 * @inline
 */
export function accumulateCompensated(total: usize, carry: usize, increment: v128): void {
  const before = load2(total);
  const corrected = increment + load2(carry);
  const after = before + corrected;
  store2(carry, before - after + corrected);
  store2(total, after);
}
