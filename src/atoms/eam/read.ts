// The three formats of DYNAMO: funcfl for one element, setfl for alloys, and its Finnis-Sinclair form.
import { invalid, PhaseflowError, show } from "../../core/errors.js";
import { decodeText, type FileContents } from "../../core/text.js";
import { lagrange } from "../../numerics/quadrature.js";
import { innerProduct } from "../../numerics/sums.js";
import { properCase, symbolOf } from "../elements.js";
import { numberOf, Reader, wordsOf } from "./reader.js";
import { FEWEST_POINTS, MAX_ELEMENTS, OVERHANG } from "./tables.js";

/** A potential for `atoms`, as plain data. Its tables are in eV and Å, and start at 0. */
export interface EamPotential {
  readonly type: "eam";
  readonly elements: readonly string[];
  readonly masses: readonly number[];
  readonly cutoff: number;
  readonly distanceStep: number;
  readonly densityStep: number;
  /** By element: its energy at each density. */
  readonly embedding: readonly (readonly number[])[];
  /** By element, the density that it gives at each distance; or by that element and the one that gets it. */
  readonly density: readonly (readonly number[])[];
  /** r times the energy of a pair, for the elements (0, 0), (1, 0), (1, 1), (2, 0) and so on. */
  readonly pair: readonly (readonly number[])[];
}

/** A funcfl file, which gives the root of the pair term as a charge. */
type Element = Omit<EamPotential, "pair"> & { readonly charge: readonly number[] };

type Grid = Pick<EamPotential, "cutoff" | "distanceStep" | "densityStep"> &
  Record<"distances" | "densities", number>;

/** A hartree times a bohr in eV Å, in the rounding with which funcfl files were fitted. */
const HARTREE_BOHR = 27.2 * 0.529;

const MAX_POINTS = 1_000_000;

function readGrid(reader: Reader): Grid {
  const words = reader.row("the sizes of the tables");
  const [densities, densityStep, distances, distanceStep, cutoff] = words.map((x) => numberOf(x));
  const isCount = (n: number): boolean =>
    Number.isInteger(n) && n >= FEWEST_POINTS && n <= MAX_POINTS;
  const isStep = (x: number): boolean => x > 0 && Number.isFinite(x);
  if (
    ![densities, distances].every(isCount) ||
    ![densityStep, distanceStep, cutoff].every(isStep)
  ) {
    throw reader.fault(
      `this must be Nrho, drho, Nr, dr and the cutoff, with counts from ${FEWEST_POINTS} to ` +
        `${MAX_POINTS} and the others above 0; got ${show(words.join(" "))}.`,
    );
  }
  if (!Number.isNaN(numberOf(words[5]))) {
    throw reader.fault(
      "the line has a sixth number. Tables with negative densities (eam/he) are not supported.",
    );
  }
  if (cutoff > (distances - 1 + OVERHANG) * distanceStep) {
    throw reader.fault(
      `the cutoff, ${cutoff}, is past the end of the tables, ${distances * distanceStep}.`,
    );
  }
  return { densities, densityStep, distances, distanceStep, cutoff };
}

/** Of the atomic number, the mass, the lattice constant and the lattice, the first two. */
function readElement(reader: Reader, name: string): [atomicNumber: number, mass: number] {
  const words = reader.row(`the line of ${name}`);
  const [atomicNumber, mass] = [numberOf(words[0]), numberOf(words[1])];
  if (Number.isInteger(atomicNumber) && mass >= 0 && mass < Infinity) return [atomicNumber, mass];
  throw reader.fault(
    `the line of ${name} must start with its atomic number and its mass; got ${show(words.join(" "))}.`,
  );
}

function readFuncfl(reader: Reader): Element {
  const [atomicNumber, mass] = readElement(reader, "the element");
  const { densities, distances, ...grid } = readGrid(reader);
  const embedding = [reader.table(densities, "the embedding energy")];
  const charge = reader.table(distances, "the effective charge");
  const density = [reader.table(distances, "the density")];
  reader.requireEnd();
  const elements = [symbolOf(atomicNumber) ?? "X"];
  return { type: "eam", elements, masses: [mass], ...grid, embedding, density, charge };
}

/** A Finnis-Sinclair file has a density for each element that gets it. */
function readSetfl(reader: Reader, isFinnisSinclair: boolean): EamPotential {
  const [first, ...names] = reader.row("the list of elements");
  const elements = names.map(properCase);
  if (
    numberOf(first) !== new Set(elements).size ||
    numberOf(first) !== names.length ||
    names.length > MAX_ELEMENTS
  ) {
    throw reader.fault(
      `this must be the number of elements, at most ${MAX_ELEMENTS}, and the name of each; ` +
        `got ${show([first, ...names].join(" "))}.`,
    );
  }
  const { densities, distances, ...grid } = readGrid(reader);
  const parts = elements.map((name) => ({
    mass: readElement(reader, name)[1],
    embedding: reader.table(densities, `the embedding energy of ${name}`),
    density: (isFinnisSinclair ? elements : [name]).map(() =>
      reader.table(distances, `the density of ${name}`),
    ),
  }));
  const pair = elements.flatMap((a, i) =>
    elements.slice(0, i + 1).map((b) => reader.table(distances, `the pair ${a}-${b}`)),
  );
  reader.requireEnd();
  return {
    type: "eam",
    elements,
    masses: parts.map(({ mass }) => mass),
    ...grid,
    embedding: parts.map(({ embedding }) => embedding),
    density: parts.flatMap(({ density }) => density),
    pair,
  };
}

/** So many lines are searched for the header. */
const HEADER_LINES = 64;

const isNumber = (word: string): boolean => !Number.isNaN(numberOf(word));

/** A setfl file and one of Finnis and Sinclair have the same header, and differ in their length. */
function readAlloy(readerAtList: () => Reader): EamPotential {
  const faults: PhaseflowError[] = [];
  for (const isFinnisSinclair of [false, true]) {
    try {
      return readSetfl(readerAtList(), isFinnisSinclair);
    } catch (error) {
      if (!(error instanceof PhaseflowError)) throw error;
      faults.push(error);
    }
  }
  // The form that reads further is the one that the file was meant to have.
  const [first, second] = faults.map(({ details }) => details.line as number);
  throw faults[second > first ? 1 : 0];
}

/** The format shows in the lines before the first table. */
function readFile(where: string, contents: FileContents): Element | EamPotential {
  const text = decodeText(where, contents).replace(/\p{Cc}$/u, "");
  const lines = text.split("\n");
  const after = (line: number): Reader => new Reader(where, lines, Math.min(line, lines.length));
  if (text.trim() === "") throw after(1).fault("the file is empty.");
  const units = /\bUNITS:\s*(\w+)/.exec(lines[0])?.[1] ?? "metal";
  if (units !== "metal") throw after(1).fault(`the units must be "metal"; got ${show(units)}.`);
  const header = lines.slice(0, HEADER_LINES).map((line) => wordsOf(line));
  // Three lines of comment, which may be blank or look like anything, come before a list of elements.
  const list = header.findIndex(
    ([count = "", ...names], k) =>
      k >= 3 && /^\d+$/.test(count) && names.length > 0 && !names.some(isNumber),
  );
  if (list >= 0) return readAlloy(() => after(list));
  const element = header.findIndex((words, k) => k > 0 && words.length > 0);
  const isFuncfl =
    element > 0 && header[element].length > 1 && header[element].slice(0, 2).every(isNumber);
  return isFuncfl ? readFuncfl(after(element)) : readAlloy(() => after(3));
}

/** Some values at another spacing, by cubics through four of them. Past the end they stay as they are there. */
function resampled(values: readonly number[], ratio: number, count: number): number[] {
  if (ratio === 1 && count === values.length) return [...values];
  return Array.from({ length: count }, (_, i) => {
    const x = Math.min(i * ratio, values.length - 1);
    const first = Math.max(0, Math.min(Math.floor(x) - 1, values.length - 4));
    return innerProduct(lagrange([0, 1, 2, 3], x - first), values.slice(first, first + 4));
  });
}

/** The alloy of some funcfl files, on the coarsest of their grids. A pair has the product of two charges. */
function alloyOf(parts: readonly Element[]): EamPotential {
  const onOneGrid = (
    name: "distanceStep" | "densityStep",
    pick: (part: Element) => readonly number[],
  ): [number, number[][]] => {
    const step = Math.max(...parts.map((part) => part[name]));
    const end = Math.max(...parts.map((part) => (pick(part).length - 1) * part[name]));
    const count = Math.max(FEWEST_POINTS, Math.round(end / step) + 1);
    return [step, parts.map((part) => resampled(pick(part), step / part[name], count))];
  };
  const [densityStep, embedding] = onOneGrid("densityStep", (part) => part.embedding[0]);
  const [distanceStep, density] = onOneGrid("distanceStep", (part) => part.density[0]);
  const [, charges] = onOneGrid("distanceStep", (part) => part.charge);
  return {
    type: "eam",
    elements: parts.flatMap(({ elements }) => elements),
    masses: parts.flatMap(({ masses }) => masses),
    cutoff: Math.max(...parts.map(({ cutoff }) => cutoff)),
    distanceStep,
    densityStep,
    embedding,
    density,
    pair: charges.flatMap((a, i) =>
      charges.slice(0, i + 1).map((b) => a.map((z, k) => HARTREE_BOHR * z * b[k])),
    ),
  };
}

/** The files, each with the name by which an error speaks of it. */
export function readEamFiles(files: readonly (readonly [string, FileContents])[]): EamPotential {
  const parts = files.map(([where, contents]) => readFile(where, contents));
  if (parts.length === 1 && "pair" in parts[0]) return parts[0];
  const names = new Set(parts.flatMap(({ elements }) => elements));
  if (parts.length > 0 && names.size === parts.length && parts.every((part) => "charge" in part))
    return alloyOf(parts);
  throw invalid("readEam", "a list must hold funcfl files, each of another element.");
}

/**
 * An embedded-atom potential from a table, as NIST and LAMMPS distribute them: funcfl (`.eam`), setfl
 * (`.eam.alloy`) or Finnis-Sinclair (`.eam.fs`). The format is told from the contents. A list of
 * funcfl files gives their alloy. A cut or malformed file is a `BAD_FILE` error with its line.
 *
 * @example
 * atoms({ species: "Cu", position, cell, potential: readEam(readFileSync("Cu.eam.alloy")) });
 *
 * @see Daw and Baskes (1984); Finnis and Sinclair (1984).
 */
export const readEam = (contents: FileContents | readonly FileContents[]): EamPotential =>
  readEamFiles(
    Array.isArray(contents)
      ? contents.map((file: FileContents, k) => [`readEam: file ${k}`, file])
      : [["readEam", contents as FileContents]],
  );
