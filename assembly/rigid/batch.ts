// What the loops of the exact free step hand to each other. Every field holds two bodies.

/** The most pairs in a batch, and the bytes in a `Spinner` and in a `Work`. */
export const BATCH_PAIRS: i32 = 16;
export const SPINNER_BYTES: usize = 96;
export const WORK_BYTES: usize = 304;

/** The principal moments, and the momentum in the body frame. */
@unmanaged
class Spinner {
  i1: v128;
  i2: v128;
  i3: v128;
  m1: v128;
  m2: v128;
  m3: v128;
}

@unmanaged
class Work {
  /** The results: the turn, as a quaternion of any length, and the new momentum. */
  x: v128;
  y: v128;
  z: v128;
  w: v128;
  m1: v128;
  m2: v128;
  m3: v128;
  /** The lanes whose step is short. */
  short: v128;
  /** Each loop of the step may reuse the fields below that later ones do not read. */
  p: v128;
  q: v128;
  a: v128;
  b: v128;
  /** P Q |m|^2, P Q m2^2, and P Q (P m1^2 + Q m3^2). */
  n: v128;
  n2: v128;
  twist: v128;
  /** Half the angle about the momentum, over |m|. */
  rate: v128;
  s: v128;
  cn: v128;
  dn: v128;
}

// Exported apart, so that the build writes no layouts for them: TypeScript never sees them.
export { Spinner, Work };

/** @inline */
export function spinnerAt(address: usize): Spinner {
  return changetype<Spinner>(address);
}

/** @inline */
export function workAt(address: usize): Work {
  return changetype<Work>(address);
}
