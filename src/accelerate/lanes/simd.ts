// Vector instructions, and the moving of elements between memory and lanes.
import { simd } from "../../formula/emit/encode.js";
import type { Element } from "../elements.js";
import { access, type Code, word } from "../emit/code.js";

const codes = <Name extends string>(table: Record<Name, number>): Record<Name, Code> =>
  Object.fromEntries(
    Object.entries<number>(table).map(([name, opcode]) => [name, simd(opcode)]),
  ) as Record<string, Code>;

// prettier-ignore
export const v128 = codes({ not: 0x4d, and: 0x4e, andNot: 0x4f, or: 0x50, xor: 0x51, select: 0x52, any: 0x53 });
// prettier-ignore
export const f64x2 = codes({
  splat: 0x14, extract: 0x21, ne: 0x48, neg: 0xed, lesser: 0xf6, greater: 0xf7, demote: 0x5e,
  promote: 0x5f, convert: 0xfe, convertU: 0xff,
});
// prettier-ignore
export const i32x4 = codes({
  splat: 0x11, extract: 0x1b, replace: 0x1c, eq: 0x37, ne: 0x38, lt: 0x39, le: 0x3d, geU: 0x40, abs: 0xa0, neg: 0xa1,
  shl: 0xab, shr: 0xac, ushr: 0xad, add: 0xae, sub: 0xb1, mul: 0xb5, imul: 0xb5, min: 0xb6, max: 0xb8,
  and: 0x4e, or: 0x50, xor: 0x51,
});

export const i64x2 = codes({ shl: 0xcb });

export const ZEROS: Code = [simd(0x0c), new Array<number>(16).fill(0)];

/** Picks four 32-bit lanes: 0 to 3 are the first operand's, and 4 to 7 the second's. */
export const shuffle = (...lanes: number[]): Code => [
  simd(0x0d),
  lanes.map((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte)),
];

/** An address on the stack, and a constant offset from it. */
export type Address = readonly [code: Code, offset: number];

const at = ([code, offset]: Address, opcode: number, ...operand: Code[]): Code => [
  code,
  operand,
  access(simd(opcode), offset),
];
const size = (bytes: number): number => Math.log2(bytes);

/**
 * Loads two doubles or four 32-bit integers, one from each address. `stride` is their distance in
 * elements, if that is constant. A load may read up to three bytes too far.
 */
export function loadLanes(
  { bytes, range }: Element,
  addresses: readonly Address[],
  stride?: number,
): Code {
  const [first] = addresses;
  const signed = range && range.low < 0;
  const unused = word(32 - 8 * bytes);
  if (range && bytes < 4 && stride === 4 / bytes)
    return [at(first, 0), unused, i32x4.shl, unused, signed ? i32x4.shr : i32x4.ushr];
  let packed = at(
    first,
    stride === 1 ? [0x5c, 0x5d, 0][size(bytes * addresses.length) - 2] : 0x07 + size(bytes),
  );
  if (stride !== 0 && stride !== 1)
    packed = addresses.reduce(
      (lanes, address, k) => (k ? [at(address, 0x54 + size(bytes), lanes), k] : lanes),
      packed,
    );
  if (!range) return bytes === 8 ? packed : [packed, f64x2.promote];
  return [
    packed,
    bytes === 1 ? simd(signed ? 0x87 : 0x89) : [],
    bytes < 4 ? simd(signed ? 0xa7 : 0xa9) : [],
  ];
}

/** Stores the lanes of a local. `hold` puts a vector in another. Narrow integers must not be negative. */
export function storeLanes(
  { bytes, range }: Element,
  addresses: readonly Address[],
  stride: number | undefined,
  lanes: Code,
  hold: (value: Code) => Code,
): Code {
  let value = !range && bytes === 4 ? hold([lanes, f64x2.demote]) : lanes;
  if (stride !== 1)
    return addresses.map((address, k) => [
      at(address, 0x58 + size(bytes), value),
      k * Math.max(1, 4 / bytes),
    ]);
  if (bytes < 4) value = hold([value, value, simd(0x86)]);
  if (bytes < 2) value = hold([value, value, simd(0x66)]);
  const total = bytes * addresses.length;
  return total === 16
    ? at(addresses[0], 0x0b, value)
    : [at(addresses[0], 0x58 + size(total), value), 0];
}
