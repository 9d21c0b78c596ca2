// Code as a tree of bytes, with named targets for its jumps, and the module that holds it.
import { name, op, section, signature, unsigned, vector } from "../../formula/emit/encode.js";

export class Label {
  used = false;
}

interface Nest {
  readonly opening: readonly number[];
  readonly label?: Label;
  readonly body: Code;
}

interface Jump {
  readonly opcode: number;
  readonly target: Label;
}

export type Code = number | readonly Code[] | Nest | Jump;

export const Type = { I32: 0x7f, I64: 0x7e, F64: 0x7c, V128: 0x7b } as const;
export type Type = (typeof Type)[keyof typeof Type];

// prettier-ignore
export const i32 = {
  eqz: 0x45, eq: 0x46, lt: 0x48, le: 0x4c, clz: 0x67, add: 0x6a, sub: 0x6b, mul: 0x6c, div: 0x6d, rem: 0x6f,
  and: 0x71, or: 0x72, xor: 0x73, shl: 0x74, shr: 0x75, shrU: 0x76, wrap: 0xa7, store: 0x36,
} as const;
// prettier-ignore
export const i64 = {
  eqz: 0x50, eq: 0x51, ne: 0x52, lt: 0x53, ltU: 0x54, gt: 0x55, gtU: 0x56, le: 0x57, geU: 0x5a,
  add: 0x7c, sub: 0x7d, mul: 0x7e, divU: 0x80, rem: 0x81, extend: 0xac, extendU: 0xad, bits: 0xbd, shl: 0x86,
  truncate: 0xb0, load: 0x29, store: 0x37,
} as const;
// prettier-ignore
export const f64 = {
  eq: 0x61, ne: 0x62, lt: 0x63, gt: 0x64, le: 0x65, abs: 0x99, neg: 0x9a, ceil: 0x9b, floor: 0x9c,
  trunc: 0x9d, sqrt: 0x9f, add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3, min: 0xa4,
  max: 0xa5, copysign: 0xa6, demote: 0xb6, convert: 0xb9, promote: 0xbb, ofBits: 0xbf, load: 0x2b, store: 0x39,
} as const;

export const { get, set, tee, pick } = op;
export const RETURN = 0x0f;

function signed(whole: number | bigint): number[] {
  const bytes = [];
  for (let rest = BigInt(whole); ; rest >>= 7n) {
    const byte = Number(rest & 127n);
    if (rest >= -64n && rest < 64n) return [...bytes, byte];
    bytes.push(byte | 128);
  }
}

export const word = (value: number): Code => [0x41, signed(value | 0)];
export const long = (value: number | bigint): Code => [0x42, signed(value)];
export const double = (value: number): Code => [
  0x44,
  ...new Uint8Array(Float64Array.of(value).buffer),
];

/** Adding it leaves the nearest integer in the low bits of a double below 2^51. */
export const ROUNDER = 1.5 * 2 ** 52;
/** The i64 of such a sum. The conversion that saturates has branches, which V8 moves into loops. */
export const integerOfSum: Code = [i64.bits, long(0x4338n << 48n), i64.sub];

/** A load or a store, with no promise of alignment. */
export const access = (opcode: Code, offset = 0): Code => [opcode, 0, unsigned(offset)];

export const block = (label: Label, ...body: Code[]): Code =>
  label.used ? { opening: op.block, label, body } : body;
export const loop = (label: Label, ...body: Code[]): Code => ({ opening: op.loop, label, body });
export const when = (test: Code, ...body: Code[]): Code => [test, { opening: op.if, body }];
export const either = (test: Code, type: Type, first: Code, second: Code): Code => [
  test,
  { opening: [op.if[0], type], body: [first, 0x05, second] },
];

function jumping(opcode: number, target: Label): Jump {
  target.used = true;
  return { opcode, target };
}
export const jump = (target: Label): Code => jumping(0x0c, target);
export const jumpIf = (target: Label, ...test: Code[]): Code => [test, jumping(0x0d, target)];

function flatten(code: Code, bytes: number[], open: (Label | undefined)[]): void {
  if (typeof code === "number") bytes.push(code);
  else if (Array.isArray(code)) for (const part of code as Code[]) flatten(part, bytes, open);
  else if ("target" in code)
    bytes.push(code.opcode, ...unsigned(open.length - 1 - open.lastIndexOf(code.target)));
  else if ("body" in code) {
    open.push(code.label);
    flatten([code.opening, code.body, op.end], bytes, open);
    open.pop();
  }
}

/** `math` is the vector maths of formulas, and `engine` has the functions of JavaScript. */
type Library = "math" | "engine";

/** The locals and imports of one function of two i32, which returns an i32. */
export class Routine {
  private readonly locals: Type[] = [];
  private readonly imports: { library: Library; field: string; arity: number }[] = [];

  local(type: Type): number {
    return 1 + this.locals.push(type);
  }

  call(library: Library, field: string, arity: number): Code {
    const index = this.imports.findIndex(
      (known) => known.library === library && known.field === field,
    );
    return op.call(index < 0 ? this.imports.push({ library, field, arity }) - 1 : index);
  }

  encode(code: Code): Uint8Array<ArrayBuffer> {
    const { I32, F64, V128 } = Type;
    const types = [
      signature([I32, I32], [I32]),
      ...[V128, F64].flatMap((type) => [
        signature([type], [type]),
        signature([type, type], [type]),
      ]),
    ];
    const linked = this.imports.map(({ library, field, arity }) => [
      ...name(library),
      ...name(field),
      0,
      arity + (library === "math" ? 0 : 2),
    ]);
    const body = vector(this.locals.map((type) => [1, type]));
    flatten([code, op.end], body, []);
    return Uint8Array.from(
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
        section(1, vector(types)),
        section(2, vector([...linked, [...name("env"), ...name("memory"), 2, 0, 0]])),
        section(3, [1, 0]),
        section(7, [1, ...name("run"), 0, ...unsigned(linked.length)]),
        section(10, [1, ...unsigned(body.length)].concat(body)),
      ),
    );
  }
}
