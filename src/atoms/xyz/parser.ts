import { show } from "../../core/errors.js";
import { MAX_ARRAY_LENGTH } from "../../core/options.js";
import { properCase, symbolOf } from "../elements.js";
import { LineFault, parseLogical, parseNumber, type XyzColumn, type XyzFrame } from "./frame.js";
import { type Header, type Property, readHeader } from "./header.js";

const MAX_ROWS = 10_000_000;
export const MAX_LINE = 2 ** 20;

type Cell = string | number | boolean;

/** Results that a calculation failed to give are written so, and are kept. */
function parseSpecial(word: string): number | undefined {
  if (/^[+-]?nan$/i.test(word)) return NaN;
  return /^[+-]?inf(inity)?$/i.test(word) ? (word.startsWith("-") ? -1 : 1) / 0 : undefined;
}

const parsers: Record<Property["type"], (word: string) => Cell | undefined> = {
  string: (word) => word,
  real: (word) => parseNumber(word) ?? parseSpecial(word),
  integer: (word) => (/^[+-]?\d+$/.test(word) && Number.isSafeInteger(+word) ? +word : undefined),
  logical: parseLogical,
};

/** A species column may hold atomic numbers, as plain XYZ often does. */
const speciesName = (value: Cell): string =>
  (/^\d+$/.test(String(value)) ? symbolOf(Number(value)) : undefined) ?? properCase(String(value));

const typeName = (value: Cell): string => properCase(String(value));

const hasTitle = ({ comment }: XyzFrame["info"], title: RegExp): boolean =>
  typeof comment === "string" && title.test(comment);

/** The titles by which two writers are known. LAMMPS numbers its atoms by type, not by element. */
const LAMMPS_TITLE = /^Atoms\. Timestep: /;
const QM9_TITLE = /^gdb\s+\d+\s/;
/** A molecule of QM9 is followed by its frequencies, its SMILES and its InChI. */
const QM9_CLOSING_LINES = 3;

/** The rows of one frame. Memory is taken as they arrive, whatever the count says. */
class Table {
  rows = 0;
  private readonly values: Cell[][];
  private readonly width: number;
  /** The places of the species and of the positions among the properties. */
  private readonly names: number;
  private readonly places: number;

  constructor(
    private readonly header: Header,
    count: number,
  ) {
    const { properties } = header;
    const find = (name: RegExp, width: number, ...types: string[]): number =>
      properties.findIndex((p) => name.test(p.name) && p.width === width && types.includes(p.type));
    const symbols = find(/^(species|symbols?|element)$/i, 1, "string");
    this.names = symbols < 0 ? find(/^(z|numbers|species)$/i, 1, "integer") : symbols;
    this.places = find(/^pos(itions?)?$/i, 3, "real");
    if (this.names < 0) throw new LineFault("Properties has neither species:S:1 nor Z:I:1.");
    if (this.places < 0) throw new LineFault("Properties has no pos:R:3.");
    this.values = properties.map(() => []);
    this.width = properties.reduce((total, { width }) => total + width, 0);
    if (this.width * count > MAX_ARRAY_LENGTH) {
      throw new LineFault(`the frame has over ${MAX_ARRAY_LENGTH} values.`, "LIMIT_EXCEEDED");
    }
  }

  add(line: string): void {
    const { properties, plain } = this.header;
    const words = line ? line.split(/\s+/) : [];
    if (plain ? words.length < this.width : words.length !== this.width) {
      const found = `it has ${words.length}: ${show(line)}`;
      throw new LineFault(
        `the row of atom ${this.rows + 1} needs ${this.width} columns; ${found}.`,
      );
    }
    let at = 0;
    properties.forEach(({ name, type, width }, p) => {
      for (const end = at + width; at < end; at++) {
        const value = parsers[type](words[at]);
        if (value === undefined || (p === this.places && !Number.isFinite(value))) {
          const wanted = p === this.places ? "finite numbers" : `${type} values`;
          throw new LineFault(
            `column ${at + 1} (${name}) holds ${wanted}; got ${show(words[at])}.`,
          );
        }
        this.values[p].push(value);
      }
    });
    this.rows++;
  }

  frame(): XyzFrame {
    const { properties, cell, periodic, info } = this.header;
    const columns = properties.flatMap(({ name, type, width }, p) => {
      if (p === this.names || p === this.places) return [];
      const numeric = type === "real" || type === "integer";
      const values = numeric ? Float64Array.from(this.values[p] as number[]) : this.values[p];
      return [[name, { type, width, values } as XyzColumn] as const];
    });
    return {
      species: this.values[this.names].map(hasTitle(info, LAMMPS_TITLE) ? typeName : speciesName),
      position: Float64Array.from(this.values[this.places] as number[]),
      ...(cell && { cell }),
      periodic,
      columns: Object.fromEntries(columns),
      info,
    };
  }
}

/** Takes the lines of a file one at a time. */
export class XyzParser {
  private line = 0;
  private frames = 0;
  /** The atoms of the frame being read, once its first line has come. */
  private count: number | undefined;
  private table: Table | undefined;
  /** How many more lines may close the last frame. */
  private closing = 0;

  constructor(private readonly where: string) {}

  /** Returns the frame that this line ends, if it ends one. */
  read(line: string): XyzFrame | undefined {
    this.line++;
    try {
      if (line.length > MAX_LINE) {
        throw new LineFault(`it is longer than ${MAX_LINE} characters.`, "LIMIT_EXCEEDED");
      }
      return this.take(line.trim());
    } catch (error) {
      throw error instanceof LineFault ? error.at(this.where, this.line) : error;
    }
  }

  end(): void {
    if (this.count === undefined && this.frames > 0) return;
    const fault =
      this.count === undefined
        ? "the file has no frames."
        : `the file ends after ${this.table?.rows ?? 0} of the ${this.count} atoms of a frame.`;
    throw new LineFault(fault).at(this.where, this.line + 1);
  }

  private take(line: string): XyzFrame | undefined {
    if (this.count === undefined) {
      if (this.closing-- > 0 && !/^\d+$/.test(line)) return undefined;
      // Ctrl-Z ends some files from Windows.
      if (line !== "" && line !== "\x1a") this.count = this.readCount(line);
      return undefined;
    }
    if (this.table) this.table.add(line);
    else this.table = new Table(readHeader(line), this.count);
    if (this.table.rows < this.count) return undefined;
    const frame = this.table.frame();
    this.count = this.table = undefined;
    this.frames++;
    this.closing = hasTitle(frame.info, QM9_TITLE) ? QM9_CLOSING_LINES : 0;
    return frame;
  }

  private readCount(line: string): number {
    if (line.startsWith("ITEM:"))
      throw new LineFault('this is a dump of LAMMPS in its own format. Write one with "dump xyz".');
    if (!/^\+?\d+$/.test(line)) {
      const hint = this.frames > 0 ? " Is the count of the frame before it too low?" : "";
      throw new LineFault(`a frame starts with its number of atoms; got ${show(line)}.${hint}`);
    }
    if (Number(line) <= MAX_ROWS) return Number(line);
    throw new LineFault(`${show(line)} atoms is past the limit of ${MAX_ROWS}.`, "LIMIT_EXCEEDED");
  }
}
