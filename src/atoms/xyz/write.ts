import { invalid, PhaseflowError, show } from "../../core/errors.js";
import {
  check,
  type Checked,
  choice,
  data,
  either,
  integer,
  isArrayLike,
  leaf,
  named,
  optional,
  vectors,
} from "../../core/options.js";
import { cellEntries, makeCell } from "../cell.js";
import { findKey, TYPE_LETTERS, type XyzColumn, type XyzFrame } from "./frame.js";
import { ASE_TIME, momentaOf, standardMasses } from "./momenta.js";

/** A frame to write. One that was read will do. */
export interface XyzInput extends Partial<Pick<XyzFrame, "periodic" | "info">> {
  /** One name for all atoms, or a name for each. */
  readonly species: string | readonly string[];
  readonly position: ArrayLike<number>;
  /** Written as the column `velocities`, and for ASE as `momenta`, which takes it to be in Å/fs. */
  readonly velocity?: ArrayLike<number>;
  readonly cell?: ArrayLike<number>;
  /** An array of numbers stands for a real column, whose width follows from its length. */
  readonly columns?: Readonly<Record<string, XyzColumn | ArrayLike<number>>>;
}

const isWord = (x: unknown): boolean => typeof x === "string" && /^\S+$/.test(x);
const isScalar = (x: unknown): boolean => ["string", "number", "boolean"].includes(typeof x);
const isValue = (x: unknown, depth = 0): boolean =>
  isScalar(x) || (depth < 2 && isArrayLike(x) && Array.from(x).every((y) => isValue(y, depth + 1)));

const array = leaf<ArrayLike<unknown>>("an array", {}, isArrayLike);
const frameSchema = data({
  species: leaf<string | ArrayLike<string>>(
    "a name or a list of names",
    {},
    (x) => typeof x === "string" || isArrayLike(x),
  ),
  position: vectors(),
  velocity: optional(vectors()),
  ...cellEntries,
  columns: optional(
    named(
      either("an array of numbers, or { type, width, values }", [
        array,
        data({
          type: choice(["real", "integer", "string", "logical"]),
          width: integer(1, 4096),
          values: array,
        }),
      ]),
    ),
  ),
  info: optional(named(leaf<unknown>("a string, number, flag, vector or matrix", {}, isValue))),
});

const fits: Record<XyzColumn["type"], (x: unknown) => boolean> = {
  string: isWord,
  real: (x) => typeof x === "number",
  integer: Number.isSafeInteger,
  logical: (x) => typeof x === "boolean",
};

/** The shortest text that reads back to the same bits. */
const plain = (x: unknown): string =>
  typeof x === "boolean" ? (x ? "T" : "F") : Object.is(x, -0) ? "-0.0" : String(x);

const quoted = (text: string): string =>
  `"${text.replace(/["\\]/g, "\\$&").replace(/\r\n?|\n/g, "\\n")}"`;

const word = (text: string): string => (/^[^\s="',[\]{}\\]+$/.test(text) ? text : quoted(text));

function bracketed(value: unknown): string {
  if (isArrayLike(value)) return `[${Array.from(value, bracketed).join(", ")}]`;
  return typeof value === "string" ? quoted(value) : plain(value);
}

/** Vectors take the older form, in quotes, which every reader knows. */
function valueText(value: unknown): string {
  if (!isArrayLike(value)) return typeof value === "string" ? word(value) : plain(value);
  const items = Array.from(value);
  const simple = items.length > 1 && items.every((x) => isScalar(x) && typeof x !== "string");
  return simple ? `"${items.map(plain).join(" ")}"` : bracketed(value);
}

/** ASE takes these keys as matrices, and refuses their six numbers xx, yy, zz, yz, xz, xy. */
const TENSORS = ["stress", "virial"];
const VOIGT_PLACES = [0, 5, 4, 5, 1, 3, 4, 3, 2];

const inFull = (key: string, value: unknown): unknown =>
  TENSORS.includes(key) && isArrayLike(value) && value.length === 6
    ? VOIGT_PLACES.map((k) => value[k])
    : value;

/** The column `momenta`, unless the frame has one, or its masses are not known. */
function momentaColumn(
  { velocity, columns = {} }: Checked<typeof frameSchema>,
  species: ArrayLike<string>,
): { momenta?: Float64Array } {
  if (velocity?.length !== 3 * species.length || findKey(columns, "momenta")) return {};
  const given = columns.masses ?? standardMasses(species);
  const masses = given && ((isArrayLike(given) ? given : given.values) as ArrayLike<number>);
  return masses ? { momenta: momentaOf(velocity, masses, ASE_TIME) } : {};
}

const ROWS_IN_A_PIECE = 4096;
const MAX_STRING = 2 ** 29 - 24;

/** The text of one frame, in pieces of a bounded size. */
export function* framePieces(input: unknown, name = "frame"): Generator<string> {
  const frame = check("writeXyz", frameSchema, input, name);
  const { species, position, velocity, cell, columns = {}, info = {} } = frame;
  const count = Math.floor(position.length / 3);
  const reserved =
    findKey(info, "lattice", "properties", "pbc") ?? findKey(columns, "species", "pos");
  if (reserved)
    throw invalid("writeXyz", `${name}: the name ${show(reserved)} is the format's own.`);
  const names = typeof species === "string" ? new Array<string>(count).fill(species) : species;
  const all = Object.entries({
    species: { type: "string", width: 1, values: names } as const,
    pos: { type: "real", width: 3, values: position } as const,
    ...columns,
    ...(velocity && { velocities: { type: "real", width: 3, values: velocity } as const }),
    ...momentaColumn(frame, names),
  }).map(([key, given]: [string, NonNullable<typeof frame.columns>[string]]) => {
    const { type, width, values } = isArrayLike(given)
      ? { type: "real" as const, width: Math.ceil(given.length / count) || 1, values: given }
      : given;
    const refuse = (why: string): Error => invalid("writeXyz", `${name}: ${show(key)} ${why}`);
    if (!/^[^\s:]+$/.test(key)) throw refuse("cannot name a column.");
    if (values.length !== width * count) {
      throw refuse(`has ${values.length} values, not ${width} for each of ${count} atoms.`);
    }
    for (let i = 0; i < values.length; i++) {
      if (!fits[type](values[i]))
        throw refuse(`is a ${type} column, and cannot hold ${show(values[i])}.`);
    }
    return { property: `${key}:${TYPE_LETTERS[type]}:${width}`, width, values };
  });
  const { vectors } = makeCell("writeXyz", cell, [false, false, false]);
  const pairs = Object.entries({
    ...(cell && { Lattice: vectors }),
    Properties: all.map(({ property }) => property).join(":"),
    ...info,
    pbc: frame.periodic ?? new Array<boolean>(3).fill(cell !== undefined),
  }).map(([key, value]) => `${word(key)}=${valueText(inFull(key, value))}`);
  let piece = `${count}\n${pairs.join(" ")}\n`;
  for (let atom = 0; atom < count; atom++) {
    const words = [];
    for (const { width, values } of all)
      for (let k = 0; k < width; k++) words.push(plain(values[atom * width + k]));
    piece += `${words.join(" ")}\n`;
    if ((atom + 1) % ROWS_IN_A_PIECE > 0) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

/**
 * One frame or several as extended XYZ. Numbers read back to the same bits, and texts may be
 * joined, so a long run can be written a frame at a time.
 *
 * @example
 * writeXyz({ species: "Ar", cell, ...sim.state, info: { time: sim.t } });
 */
export function writeXyz(frames: XyzInput | readonly XyzInput[]): string {
  const pieces = Array.isArray(frames)
    ? frames.flatMap((frame, i) => [...framePieces(frame, `frames[${i}]`)])
    : [...framePieces(frames)];
  const length = pieces.reduce((total, piece) => total + piece.length, 0);
  if (length <= MAX_STRING) return pieces.join("");
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `writeXyz: the text has ${length} characters, and a string holds ${MAX_STRING}. Write a frame at a time.`,
  );
}
