// The work that only one side of a branch needs. If it is heavy, it is skipped when no lane takes
// that side, so that a rare branch costs no more than it does in JavaScript.
import { timeOf } from "../analysis/cost.js";
import type { Expression } from "../expression.js";
import { Kind, type Pass } from "./pass.js";

/** Work of this many nanoseconds is worth a test for whether any lane needs it. */
export const WORTH_SKIPPING = 2.5;

export function timeOfAll(nodes: Iterable<Expression>): number {
  const time = (node: Expression): number =>
    node.op === "result" ? WORTH_SKIPPING : node.op === "select" ? 0.15 : timeOf(node);
  return [...nodes].reduce((sum, node) => sum + time(node), 0);
}

/** The condition under which a `select` takes its argument 1 or 2. */
export const conditionOf = ({ graph }: Pass, select: Expression, arm: number): Expression =>
  arm === 1 ? select.args[0] : graph.make("not", select.args[0]);

/** The nodes of each heavy region, by its condition. Each of `nodes` comes after its arguments. */
export function findRegions(
  pass: Pass,
  nodes: ReadonlySet<Expression>,
  roots: readonly Expression[],
): Map<Expression, Set<Expression>> {
  const { graph } = pass;
  const needed = new Map<Expression, Expression | undefined>(
    roots.map((root) => [root, undefined]),
  );
  const regions = new Map<Expression, Set<Expression>>();
  for (const node of [...nodes].reverse()) {
    const wanted = needed.get(node);
    const inLanes = pass.kindOf(node) === Kind.Lanes && !graph.loops.has(node);
    const own =
      wanted && inLanes && graph.scopeOf(wanted) === graph.scopeOf(node) ? wanted : undefined;
    if (own) regions.set(own, (regions.get(own) ?? new Set()).add(node));
    graph.argsOf(node).forEach((arg, k) => {
      const condition =
        own ?? (inLanes && node.op === "select" && k > 0 ? conditionOf(pass, node, k) : undefined);
      needed.set(arg, !needed.has(arg) || needed.get(arg) === condition ? condition : undefined);
    });
  }
  return new Map([...regions].filter(([, members]) => timeOfAll(members) >= WORTH_SKIPPING));
}
