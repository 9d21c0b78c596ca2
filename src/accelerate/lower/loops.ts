// Lowers loops. A short one with constant bounds is written out, so that the loop around it can use lanes.
import type {
  AnyNode,
  DoWhileStatement,
  ForOfStatement,
  ForStatement,
  WhileStatement,
} from "acorn";
import { descendants } from "../../formula/parse/function.js";
import { type Expression, make, ONE, truthOf, ZERO } from "../expression.js";
import { elementAt } from "./arrays.js";
import type { Builder } from "./builder.js";
import type { Context, Lowering } from "./context.js";
import { namesAssigned, namesDeclared } from "./names.js";
import { fixed } from "./slot.js";
import { number, type Value } from "./values.js";

const MOST_PASSES = 9;
/** In nodes of syntax, over all passes. */
const MOST_WRITTEN_OUT = 1200;
const LONGEST_LIST = 32;

/** The name and the values of the counter of `for (let k = -1; k <= 1; k++)`, if it is so simple. */
function constantPasses(
  { b, expressions }: Lowering,
  node: ForStatement,
  context: Context,
): [string, number[]] | undefined {
  const { init, test, update, body } = node;
  if (init?.type !== "VariableDeclaration" || init.declarations.length !== 1 || !test)
    return undefined;
  const [{ id, init: first }] = init.declarations;
  if (id.type !== "Identifier" || !first || namesAssigned(body).has(id.name)) return undefined;
  const isCounter = (part: AnyNode): boolean => part.type === "Identifier" && part.name === id.name;
  if (update?.type !== "UpdateExpression" || !isCounter(update.argument)) return undefined;
  if (descendants(test).some((part) => /Call|Assign|Update/.test(part.type))) return undefined;
  if (descendants(first).some((part) => /Call|Assign|Update/.test(part.type))) return undefined;
  const scope = context.scope.inner();
  const values: number[] = [];
  let goesOn: boolean | undefined;
  b.apart(() => {
    const start = expressions.value(first, scope);
    let value = start.kind === "scalar" && start.type === "number" ? start.value.value : undefined;
    for (
      ;
      value !== undefined && values.length <= MOST_PASSES;
      value += update.operator === "++" ? 1 : -1
    ) {
      scope.names.set(id.name, fixed(b, number(value), "a counter"));
      values.push(value);
      goesOn = truthOf(expressions.test(test, scope));
      if (!goesOn) break;
    }
  });
  const fits = goesOn === false && values.length * descendants(body).length <= MOST_WRITTEN_OUT;
  return fits && b.statementCount < MOST_WRITTEN_OUT ? [id.name, values] : undefined;
}

export function lowerLoop(
  lowering: Lowering,
  node: ForStatement | ForOfStatement | WhileStatement | DoWhileStatement,
  outer: Context,
  labels: readonly string[],
): void {
  const b: Builder = lowering.b;
  const { expressions } = lowering;
  b.block((end) => {
    const scope = outer.scope.inner();
    const context = { ...outer, scope, breaks: new Map(outer.breaks).set("", end) };
    const pass = (inner = scope): void =>
      b.block((block) => {
        const continues = new Map(outer.continues);
        for (const label of ["", ...labels]) continues.set(label, block);
        lowering.statement(node.body, { ...context, scope: inner, continues });
      });
    const leaveUnless = (test: Expression): void =>
      b.branch(make("not", test), () => b.emit({ kind: "break", block: end }));

    if (node.type === "ForOfStatement") {
      const { left } = node;
      const items = b.held(expressions.value(node.right, scope));
      if (left.type !== "VariableDeclaration" || node.await)
        b.refuse("a `for...of` does not declare its name");
      const visit = (item: Value): void => {
        const inner = scope.inner();
        lowering.bind(left, left.declarations[0].id, item, node, inner);
        pass(inner);
      };
      if (items.kind === "array")
        return b.count(ZERO, items.parts[1], (index) => visit(elementAt(b, items, index).get()));
      const length =
        items.kind === "object" && items.isList
          ? b.numeric(items.property("length").get()).value
          : undefined;
      if (length === undefined || length > LONGEST_LIST)
        b.refuse("it loops over something other than a typed array");
      for (let k = 0; k < length; k++) visit(expressions.member(items, number(k)).get());
      return;
    }
    if (node.type === "DoWhileStatement") {
      return b.loop(ONE, () => {
        pass();
        leaveUnless(expressions.test(node.test, scope));
      });
    }
    const { init, update } =
      node.type === "ForStatement" ? node : { init: undefined, update: undefined };
    const passes =
      node.type === "ForStatement" ? constantPasses(lowering, node, context) : undefined;
    if (passes) {
      const [name, values] = passes;
      const hoisted =
        namesDeclared(init, true).length > 0 ? scope.holder(name)?.names.get(name) : undefined;
      return values.forEach((value, k) => {
        const inner = scope.inner();
        hoisted?.set(number(value));
        inner.names.set(name, fixed(b, number(value), "a counter"));
        if (k < values.length - 1) pass(inner);
      });
    }
    for (const name of namesDeclared(init, false)) scope.names.set(name, undefined);
    if (init?.type === "VariableDeclaration") lowering.statement(init, context, node);
    else if (init) expressions.effect(init, scope);
    let test = ONE;
    const entered = b.reachable;
    const effects = b.apart(() => (test = node.test ? expressions.test(node.test, scope) : ONE));
    const passed = b.reachable;
    b.reachable = entered;
    b.loop(effects.length > 0 ? ONE : test, () => {
      b.body.push(...effects);
      b.reachable = passed;
      if (effects.length > 0) leaveUnless(test);
      pass();
      if (update) expressions.effect(update, scope);
    });
  });
}
