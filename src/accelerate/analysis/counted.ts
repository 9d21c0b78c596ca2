// Loops that count: `for (i = start; i < bound; i += step)`, upwards or downwards.
import { type Expression, nodesOf, type Variable } from "../expression.js";
import { type Assign, assignedIn, type Loop, statementsIn } from "../statement.js";

export interface Counted {
  readonly counter: Variable;
  /** The statement that moves the counter, by `step` in the given `direction`. */
  readonly update: Assign;
  readonly step: Expression;
  readonly direction: 1 | -1;
  readonly bound: Expression;
  readonly inclusive: boolean;
}

function find(loop: Loop): Counted | undefined {
  const { op, args } = loop.test;
  if (op !== "lt" && op !== "le") return undefined;
  const all = statementsIn(loop.body);
  const assigned = assignedIn(loop.body);
  const stores = all.some((inner) => inner.kind === "store");
  const isFixed = (root: Expression): boolean =>
    [...nodesOf([root])].every(
      (node) => !(node.variable && assigned.has(node.variable)) && !(stores && node.op === "load"),
    );
  for (const direction of [1, -1] as const) {
    const [{ variable: counter }, bound] = direction > 0 ? args : [args[1], args[0]];
    const updates = all.filter(
      (inner): inner is Assign => inner.kind === "assign" && inner.variable === counter,
    );
    if (!counter || updates.length !== 1 || !loop.body.includes(updates[0])) continue;
    const [update] = updates;
    const [from, step] = update.value.args;
    if (update.value.op !== (direction > 0 ? "add" : "sub") || from.variable !== counter) continue;
    if (isFixed(bound) && isFixed(step))
      return { counter, update, step, direction, bound, inclusive: op === "le" };
  }
  return undefined;
}

const known = new WeakMap<Loop, Counted | undefined>();

export function countedOf(loop: Loop): Counted | undefined {
  if (!known.has(loop)) known.set(loop, find(loop));
  return known.get(loop);
}
