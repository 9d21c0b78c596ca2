// Collects the statements of a function as it is lowered.
import type { AnyNode } from "acorn";
import type { Element } from "../elements.js";
import {
  constant,
  type Expression,
  make,
  ONE,
  Origin,
  read,
  truthOf,
  UNDEFINED,
  type Variable,
} from "../expression.js";
import { type Block, type Place, Refusal, type Statement } from "../statement.js";
import type { ArrayValue, Scope, Value } from "./values.js";

export const MAX_VARIABLES = 6000;
const MAX_STATEMENTS = 8000;

/** An array of a call: one that the caller gives, or one that the function makes. */
export interface CallArray {
  readonly element: Element;
  readonly origin: Origin;
  readonly address: Variable;
  readonly length: Variable;
  readonly number: Variable;
  readonly probe?: number;
  readonly madeInLoop?: Place;
}

type Unplaced<S> = S extends Statement ? Omit<S, "place"> : never;

export class Builder {
  body: Statement[] = [];
  readonly arrays: CallArray[] = [];
  /** The numbers and truth values that the caller gives, and that the function cannot assign. */
  readonly given = new Set<Variable>();
  reachable = true;
  loopDepth = 0;
  /** Changes wherever paths of control part or meet. */
  straight = 0;
  statementCount = 0;
  variableCount = 0;
  /** Of the node that is being lowered. */
  place!: Place;
  private readonly places = new Map<AnyNode, Place>();
  private readonly left = new Set<Block>();

  at<Result>(node: AnyNode, { source }: Scope, lower: () => Result): Result {
    const outer = this.place;
    this.place = this.places.get(node) ?? { ...source, at: node.start };
    this.places.set(node, this.place);
    const result = lower();
    this.place = outer;
    return result;
  }

  refuse(why: string): never {
    throw new Refusal(why, this.place);
  }

  variable(mutable: boolean): Variable {
    if (this.variableCount === MAX_VARIABLES) this.refuse("it is too long");
    return { slot: this.variableCount++, mutable };
  }

  emit(statement: Unplaced<Statement>): void {
    if (++this.statementCount > MAX_STATEMENTS) this.refuse("it is too long");
    if (!this.reachable) return;
    this.body.push({ ...statement, place: this.place });
    if (statement.kind === "break") this.left.add(statement.block);
    if (statement.kind === "break" || statement.kind === "throw") this.reachable = false;
  }

  assign(variable: Variable, value: Expression): void {
    this.emit({ kind: "assign", variable, value });
  }

  /** An expression whose value later statements cannot change, and that is cheap to repeat. */
  hold(value: Expression): Expression {
    if (value.args.length === 0 && !value.variable?.mutable) return value;
    const variable = this.variable(false);
    this.assign(variable, value);
    return read(variable);
  }

  held<Given extends Value>(value: Given): Given {
    if (value.kind === "scalar" && value.value.op === "undefined") return value;
    if (value.kind === "scalar") return { ...value, value: this.hold(value.value) };
    if (value.kind !== "array") return value;
    return { ...value, parts: value.parts.map((part) => this.hold(part)) };
  }

  /** The statements that `lower` emits, which are not appended. */
  collect(lower: () => void): Statement[] {
    const outer = this.body;
    const inner = (this.body = []);
    lower();
    this.body = outer;
    return inner;
  }

  /** The same for statements that may run never or many times. */
  apart(lower: () => void): Statement[] {
    this.straight++;
    const statements = this.collect(lower);
    this.straight++;
    return statements;
  }

  /** Lowers operands from left to right. One with side effects does not change those before it. */
  inOrder(operands: readonly (() => Value)[]): Value[] {
    let values: Value[] = [];
    for (const operand of operands) {
      let value!: Value;
      const effects = this.collect(() => (value = operand()));
      if (effects.length > 0) values = values.map((earlier) => this.held(earlier));
      this.body.push(...effects);
      values.push(value);
    }
    return values;
  }

  branch(test: Expression, lowerThen: () => void, lowerOtherwise = (): void => {}): void {
    const truth = truthOf(test);
    if (truth !== undefined) return truth ? lowerThen() : lowerOtherwise();
    const entered = this.reachable;
    const then = this.apart(lowerThen);
    const passes = this.reachable;
    this.reachable = entered;
    const otherwise = this.apart(lowerOtherwise);
    if (entered) this.body.push({ kind: "if", test, then, otherwise, place: this.place });
    this.reachable ||= passes;
  }

  block(lower: (block: Block) => void): void {
    const block: Block = { kind: "block", body: [], place: this.place };
    block.body = this.collect(() => lower(block));
    if (!this.left.has(block)) return void this.body.push(...block.body);
    this.body.push(block);
    this.straight++;
    this.reachable = true;
  }

  loop(test: Expression, lower: () => void): void {
    const entered = this.reachable;
    this.loopDepth++;
    const body = this.apart(lower);
    this.loopDepth--;
    if (entered) this.body.push({ kind: "loop", test, body, place: this.place });
    this.reachable = entered && truthOf(test) !== true;
  }

  /** A loop from `start` up to `end`, which must be held. */
  count(start: Expression, end: Expression, lower: (index: Expression) => void): void {
    const index = this.variable(true);
    this.assign(index, start);
    this.loop(make("lt", read(index), end), () => {
      lower(read(index));
      this.assign(index, make("add", read(index), ONE));
    });
  }

  /** One more array of the call, whose parts are set before it starts. */
  array(
    element: Element,
    found: Pick<CallArray, "probe" | "madeInLoop">,
    mutable = false,
  ): ArrayValue {
    const origin = new Origin(this.arrays.length);
    const [address, length, number] = [0, 1, 2].map(() => this.variable(mutable));
    this.arrays.push({ element, origin, address, length, number, ...found });
    return { kind: "array", element, origin, parts: [address, length, number].map(read) };
  }

  numeric(value: Value = { kind: "scalar", type: "undefined", value: UNDEFINED }): Expression {
    if (value.kind === "scalar") return value.value;
    const what = { array: "an array", object: "an object", function: "a function", text: "text" };
    return this.refuse(`${what[value.kind]} is used as a number`);
  }

  truth(value: Value): Expression {
    if (value.kind === "scalar") return value.value;
    return constant(+(value.kind !== "text" || Boolean(value.value)));
  }
}
