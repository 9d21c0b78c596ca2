// The schemes' pointwise maths, written as text over named arrays and compiled to row routines.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import type { Quantities } from "../core/types.js";
import type { Node } from "../formula/graph.js";
import { Program } from "../formula/program.js";

export type Texts = Readonly<Record<string, string>>;

/**
 * What a name stands for: more maths, a number, an array, an array that is made only if it is
 * used, or a block of one number that changes as the run goes on.
 */
export type Term = string | number | Block | (() => Block) | { readonly uniform: Block };
export type Terms = Readonly<Record<string, Term>>;

const NAME = /\b[A-Za-z]\w*/g;

/** A text with some of its names replaced. */
export const substitute = (text: string, names: Texts): string =>
  text.replace(NAME, (name) => (Object.hasOwn(names, name) ? `(${names[name]})` : name));

export const byName = <T>(
  names: readonly string[],
  make: (name: string, index: number) => T,
): Record<string, T> => Object.fromEntries(names.map((name, i) => [name, make(name, i)]));

/** The terms that some texts need, each after those that it needs itself. */
function needed<T>(texts: readonly string[], terms: Readonly<Record<string, T>>): [string, T][] {
  const found = new Map<string, T>();
  const visit = (text: string): void => {
    for (const name of text.match(NAME) ?? []) {
      if (found.has(name) || !Object.hasOwn(terms, name)) continue;
      const term = terms[name];
      if (typeof term === "string") visit(term);
      found.set(name, term);
    }
  };
  texts.forEach(visit);
  return [...found];
}

/** A row routine that always runs over `count` points. */
export function linkRows(
  memory: Workspace,
  program: Program,
  ports: readonly Block[],
  count: number,
  parameters?: Quantities,
): Routine {
  const routine = program.link(memory, "rows", ports, parameters);
  memory.enter().i32[routine.argument / 4] = count;
  return routine;
}

/** By their texts, which hold none of the user's numbers, so there are only so many. */
const programs = new Map<string, Program>();

/** The routine that writes each text to its block, at `count` points. */
export function rowRoutine(
  memory: Workspace,
  terms: Terms,
  outputs: readonly (readonly [text: string, to: Block])[],
  count: number,
): Routine {
  const texts = outputs.map(([text]) => text);
  const ports: Block[] = [];
  // For each name its text, or else whether its port is uniform.
  const steps = needed(texts, terms).map(([name, term]): [string, string | boolean] => {
    if (typeof term === "string") return [name, term];
    if (typeof term === "number") term = { uniform: memory.block([term]) };
    if (typeof term === "function") term = term();
    ports.push("uniform" in term ? term.uniform : term);
    return [name, "uniform" in term];
  });
  const key = JSON.stringify([steps, texts]);
  let program = programs.get(key);
  if (!program) {
    programs.set(key, (program = new Program()));
    const nodes: Record<string, Node> = {};
    for (const [name, step] of steps)
      nodes[name] =
        typeof step === "string" ? program.maths(step, nodes) : program.inputs(1, step)[0];
    for (const text of texts) program.output([program.maths(text, nodes)]);
  }
  return linkRows(memory, program, [...ports, ...outputs.map(([, to]) => to)], count);
}

/** The values of some texts at `count` points, outside any time loop. */
export function evaluate(
  texts: readonly string[],
  terms: Readonly<Record<string, string | number | Float64Array>>,
  count: number,
): Float64Array[] {
  return withWorkspace((memory) => {
    const staged = needed(texts, terms).map(([name, term]): [string, Term] => [
      name,
      typeof term === "object" ? memory.block(term) : term,
    ]);
    const outputs = texts.map((text) => [text, memory.block(count)] as const);
    memory.call(rowRoutine(memory, Object.fromEntries(staged), outputs, count));
    return outputs.map(([, block]) => block.read());
  });
}

export const total = (values: Float64Array): number => values.reduce((sum, x) => sum + x, 0);

/** The index of the largest entry. */
export const peak = (values: Float64Array): number =>
  values.reduce((best, x, i) => (x > values[best] ? i : best), 0);
