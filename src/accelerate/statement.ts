// A user's function with its helpers written in place: assignments, stores and structured jumps.
import type { ArrayType, Expression, Variable } from "./expression.js";

/** A place in the source of a function or of a helper. */
export interface Place {
  readonly owner: string;
  readonly text: string;
  readonly at: number;
}

export function describePlace({ owner, text, at }: Place): string {
  const lines = text.slice(0, at).split("\n");
  const rest = text.slice(at).split("\n", 1)[0].trim();
  const excerpt = (rest.length > 48 ? `${rest.slice(0, 45)}...` : rest).replace(/\p{Cc}/gu, " ");
  const column = lines[lines.length - 1].length + 1;
  return `${owner}, line ${lines.length}, column ${column}, \`${excerpt}\``;
}

/** Says why code cannot be compiled, or why a loop cannot use lanes. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(message);
  }
}

interface Placed<Kind> {
  readonly kind: Kind;
  readonly place: Place;
}

export interface Assign extends Placed<"assign"> {
  readonly variable: Variable;
  readonly value: Expression;
}

export interface Store extends Placed<"store"> {
  /** The element, as the `load` that would read it. */
  readonly target: Expression;
  readonly value: Expression;
}

export interface Branch extends Placed<"if"> {
  readonly test: Expression;
  then: Statement[];
  otherwise: Statement[];
}

/** A `break` leaves its block. So do `continue` and `return`, each with a block of its own. */
export interface Block extends Placed<"block"> {
  body: Statement[];
}

export interface Break extends Placed<"break"> {
  readonly block: Block;
}

export interface Loop extends Placed<"loop"> {
  readonly test: Expression;
  body: Statement[];
}

/** Gives the length of an array that the function makes. Room for it is found before the call. */
export interface Allocate extends Placed<"allocate"> {
  readonly array: number;
  readonly value: Expression;
}

/** Where JavaScript would throw, the original function is run from its start, and does so. */
export type Throw = Placed<"throw">;

export type Statement = Assign | Store | Branch | Block | Break | Loop | Allocate | Throw;

/** These statements and all that they contain, in the order of the source. */
export function statementsIn(body: readonly Statement[], all: Statement[] = []): Statement[] {
  for (const statement of body) {
    all.push(statement);
    if ("body" in statement) statementsIn(statement.body, all);
    if (statement.kind === "if")
      statementsIn(statement.otherwise, statementsIn(statement.then, all));
  }
  return all;
}

/** What a statement itself evaluates. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === "store") return [...statement.target.args, statement.value];
  if ("test" in statement) return [statement.test];
  return "value" in statement ? [statement.value] : [];
}

export const assignedIn = (body: readonly Statement[]): Set<Variable> =>
  new Set(statementsIn(body).flatMap((inner) => (inner.kind === "assign" ? inner.variable : [])));

/** The blocks around these statements that they may break out of. */
export function exitsOf(body: readonly Statement[]): Block[] {
  const all = statementsIn(body);
  const targets = all.flatMap((inner) => (inner.kind === "break" ? inner.block : []));
  return [...new Set(targets)].filter((block) => !all.includes(block));
}

export const typeOf = (access: Expression): ArrayType => access.array as ArrayType;
