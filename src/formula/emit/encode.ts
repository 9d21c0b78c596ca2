// The binary format of WebAssembly, as far as compiled formulas need it.

export function unsigned(value: number): number[] {
  const bytes = [];
  for (; value > 127; value >>>= 7) bytes.push((value & 127) | 128);
  return [...bytes, value];
}

/** The signed form of a value that is not negative. */
function signed(value: number): number[] {
  const bytes = [];
  for (; value > 63; value >>>= 7) bytes.push((value & 127) | 128);
  return [...bytes, value];
}

export const simd = (opcode: number): number[] => [0xfd, ...unsigned(opcode)];
const access = (opcode: number, offset: number): number[] => [
  ...simd(opcode),
  3,
  ...unsigned(offset),
];
const laneBytes = (lane: number): number[] => Array.from({ length: 8 }, (_, i) => 8 * lane + i);

/** Instructions, as their bytes. */
export const op = {
  get: (local: number): number[] => [0x20, ...unsigned(local)],
  set: (local: number): number[] => [0x21, ...unsigned(local)],
  tee: (local: number): number[] => [0x22, ...unsigned(local)],
  integer: (value: number): number[] => [0x41, ...signed(value)],
  loadInteger: (offset: number): number[] => [0x28, 2, ...unsigned(offset)],
  load: (offset: number): number[] => access(0x00, offset),
  loadSplat: (offset: number): number[] => access(0x0a, offset),
  store: (offset: number): number[] => access(0x0b, offset),
  storeLane: (offset: number, lane: number): number[] => [...access(0x5b, offset), lane],
  constant: (a: number, b: number): number[] => [
    ...simd(0x0c),
    ...new Uint8Array(Float64Array.of(a, b).buffer),
  ],
  /** Lanes 0 and 1 are the first operand's, 2 and 3 the second's. */
  shuffle: (a: number, b: number): number[] => [...simd(0x0d), ...laneBytes(a), ...laneBytes(b)],
  call: (index: number): number[] => [0x10, ...unsigned(index)],
  callRoutine: [0x11, 0, 0],
  drop: [0x1a],
  pick: [0x1b],
  block: [0x02, 0x40],
  loop: [0x03, 0x40],
  if: [0x04, 0x40],
  end: [0x0b],
  branch: (depth: number): number[] => [0x0c, depth],
  branchIf: (depth: number): number[] => [0x0d, depth],
  less: [0x48],
  notLess: [0x4e],
  add: [0x6a],
  sub: [0x6b],
  and: [0x71],
  shiftLeft: [0x74],
  shiftRight: [0x75],
} as const;

const I32 = 0x7f;
const V128 = 0x7b;
export const vector = (items: readonly (readonly number[])[]): number[] => [
  ...unsigned(items.length),
  ...items.flat(),
];
export const name = (text: string): number[] =>
  vector([...text].map((character) => [character.charCodeAt(0)]));
export const section = (id: number, bytes: readonly number[]): number[] =>
  [id, ...unsigned(bytes.length)].concat(bytes);
export const signature = (inputs: number[], outputs: number[]): number[] => [
  0x60,
  inputs.length,
  ...inputs,
  outputs.length,
  ...outputs,
];

/** A routine; library functions on lanes with 1 and 2 arguments; the same on rows. */
const SIGNATURES = [
  signature([I32], [I32]),
  signature([V128], [V128]),
  signature([V128, V128], [V128]),
  signature([I32, I32, I32], []),
  signature([I32, I32, I32, I32], []),
];

export interface Assembled {
  /** Functions of the vector maths library, in the order of their indices. */
  readonly imports: readonly { readonly name: string; readonly arity: number }[];
  /** Locals after the argument: integers, then vectors. */
  readonly integers: number;
  readonly vectors: number;
  readonly code: readonly number[];
}

/**
 * A module that exports `run`, a routine on the shared memory. It imports the table only if it
 * calls back: V8 keeps each importer of a table alive, and visits them all whenever a slot is set.
 */
export function encodeModule(
  { imports, integers, vectors, code }: Assembled,
  callsBack: boolean,
): Uint8Array<ArrayBuffer> {
  const linked = imports.map((f) => [
    ...name("math"),
    ...name(f.name),
    0,
    f.arity + (f.name.endsWith("Row") ? 2 : 0),
  ]);
  const memory = [...name("env"), ...name("memory"), 2, 0, 0];
  const table = [...name("env"), ...name("table"), 1, 0x70, 0, 0];
  const body = [2, ...unsigned(integers), I32, ...unsigned(vectors), V128].concat(
    code,
    op.integer(0),
    op.end,
  );
  return Uint8Array.from(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, vector(SIGNATURES)),
      section(2, vector([...linked, memory, ...(callsBack ? [table] : [])])),
      section(3, [1, 0]),
      section(7, [1, ...name("run"), 0, ...unsigned(imports.length)]),
      section(10, [1, ...unsigned(body.length)].concat(body)),
    ),
  );
}
