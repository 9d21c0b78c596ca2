import type { Failure } from "../../bindings/status.js";
import type { Explanation, Fields, Quantities, Start } from "../core/types.js";
import type { Node } from "../formula/graph/node.js";
import type { Program } from "../formula/program.js";

/** Whether an entry of a parameter is 0 and will stay so, so that its terms may be left out. */
export type IsZero = (name: string, index?: number) => boolean;

/** y' = f(t, y; parameters) as a graph, which can be differentiated and expanded in series. */
export interface SymbolicField {
  /** y is these fields of the state, end to end. They are all that the state has. */
  readonly fields: readonly string[];
  /** Traces f. It reads each of the problem's parameters by its name, with `program.parameter`. */
  rates(program: Program, y: readonly Node[], t: Node, isZero: IsZero): Node[];
  /** Words for a failure, given the last good state. */
  explain?(failure: Failure, last: Start): Explanation | undefined;
}

/** The ability of a problem whose equations are formulas. */
export interface HasSymbolicField {
  readonly symbolicField: SymbolicField;
}

/** A state as y. */
export const flatten = ({ fields }: SymbolicField, state: Fields): Float64Array =>
  Float64Array.from(fields.flatMap((name) => [...state[name]]));

/** The parts of y by the names of their fields, which have the lengths of those in `like`. */
export function fieldsOf<Part>(
  { fields }: SymbolicField,
  like: Fields,
  part: (index: number, length: number) => Part,
): Record<string, Part> {
  let end = 0;
  return Object.fromEntries(
    fields.map((name) => {
      const { length } = like[name];
      return [name, part((end += length) - length, length)];
    }),
  );
}

/** Answers `isZero` from values, and remembers the answers, which are all that the graph knows of them. */
export class ZeroPattern {
  private readonly answers: (readonly [name: string, index: number, isZero: boolean])[] = [];

  constructor(private readonly parameters: Quantities) {}

  readonly isZero: IsZero = (name, index = 0) => {
    const answer = entryOf(this.parameters, name, index) === 0;
    this.answers.push([name, index, answer]);
    return answer;
  };

  holdsFor(parameters: Quantities): boolean {
    return this.answers.every(
      ([name, index, answer]) => (entryOf(parameters, name, index) === 0) === answer,
    );
  }
}

export function entryOf(values: Quantities, name: string, index: number): number {
  const value = values[name];
  return typeof value === "number" ? value : value[index];
}
