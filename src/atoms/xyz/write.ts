import { invalid, show } from "../../core/errors.js";
import {
  check,
  choice,
  data,
  either,
  integer,
  isArrayLike,
  leaf,
  named,
  numbers,
  optional,
} from "../../core/options.js";
import { cellEntries, makeCell } from "../cell.js";
import { findKey, TYPE_LETTERS, type XyzColumn, type XyzFrame } from "./frame.js";

/** A frame to write. One that was read will do. */
export interface XyzInput extends Partial<Pick<XyzFrame, "periodic" | "info">> {
  /** One name for all atoms, or a name for each. */
  readonly species: string | readonly string[];
  readonly position: ArrayLike<number>;
  /** Written as the column `velocities`. */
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
  position: numbers(),
  velocity: optional(numbers()),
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

function frameText(input: unknown, name: string): string {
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
  }).map(([key, given]: [string, NonNullable<typeof frame.columns>[string]]) => {
    const { type, width, values } = isArrayLike(given)
      ? { type: "real" as const, width: Math.ceil(given.length / count) || 1, values: given }
      : given;
    const refuse = (why: string): Error => invalid("writeXyz", `${name}: ${show(key)} ${why}`);
    if (!/^[^\s:]+$/.test(key)) throw refuse("cannot name a column.");
    if (values.length !== width * count) {
      throw refuse(`has ${values.length} values, not ${width} for each of ${count} atoms.`);
    }
    const words = Array.from(values, (x) => {
      if (!fits[type](x)) throw refuse(`is a ${type} column, and cannot hold ${show(x)}.`);
      return plain(x);
    });
    return { property: `${key}:${TYPE_LETTERS[type]}:${width}`, width, words };
  });
  const { vectors } = makeCell("writeXyz", cell, [false, false, false]);
  const pairs = Object.entries({
    ...(cell && { Lattice: vectors }),
    Properties: all.map(({ property }) => property).join(":"),
    ...info,
    pbc: frame.periodic ?? new Array<boolean>(3).fill(cell !== undefined),
  }).map(([key, value]) => `${word(key)}=${valueText(value)}`);
  const rows = Array.from({ length: count }, (_, i) =>
    all.flatMap(({ width, words }) => words.slice(i * width, (i + 1) * width)).join(" "),
  );
  return [count, pairs.join(" "), ...rows, ""].join("\n");
}

/**
 * One frame or several as extended XYZ. Numbers read back to the same bits, and texts may be
 * joined, so a long run can be written a frame at a time.
 *
 * @example
 * writeXyz({ species: "Ar", cell, ...sim.state, info: { time: sim.t } });
 */
export function writeXyz(frames: XyzInput | readonly XyzInput[]): string {
  if (!Array.isArray(frames)) return frameText(frames, "frame");
  return frames.map((frame, i) => frameText(frame, `frames[${i}]`)).join("");
}
