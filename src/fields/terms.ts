// Pointwise maths, written as text over named arrays, as field programs.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import { withWorkspace, type Workspace } from "../../bindings/workspace.js";
import type { Node } from "../formula/graph/node.js";
import { FieldProgram } from "./field-program.js";
import { linkSweep, oneRow } from "./routines.js";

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

/** By their texts, which hold none of the user's numbers, so there are only so many. */
const programs = new Map<string, FieldProgram>();

/** The routine that writes each text to its block, at `count` points. */
export function rowRoutine(
  memory: Workspace,
  terms: Terms,
  outputs: readonly (readonly [text: string, to: Block])[],
  count: number,
): Routine {
  const texts = outputs.map(([text]) => text);
  const fields: Record<string, Block> = {};
  // For each name its text, or else whether its port is uniform.
  const steps = needed(texts, terms).map(([name, term]): [string, string | boolean] => {
    if (typeof term === "string") return [name, term];
    if (typeof term === "number") term = { uniform: memory.block([term]) };
    if (typeof term === "function") term = term();
    fields[name] = "uniform" in term ? term.uniform : term;
    return [name, "uniform" in term];
  });
  const key = JSON.stringify([steps, texts]);
  let program = programs.get(key);
  if (!program) {
    programs.set(key, (program = new FieldProgram()));
    const nodes: Record<string, Node> = {};
    for (const [name, step] of steps) {
      if (typeof step === "string") nodes[name] = program.maths(step, nodes);
      else nodes[name] = step ? program.scalar(name) : program.field(name)();
    }
    for (const [k, text] of texts.entries()) program.write(`#${k}`, program.maths(text, nodes));
  }
  outputs.forEach(([, to], k) => (fields[`#${k}`] = to));
  return linkSweep(memory, program, fields, oneRow(count));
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
