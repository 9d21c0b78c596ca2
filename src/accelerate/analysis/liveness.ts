// Which variables each statement may still need. Assignments that nothing needs are removed.
import { truthOf, type Variable, variablesIn } from "../expression.js";
import { type Block, expressionsOf, type Statement } from "../statement.js";

type Live = ReadonlySet<Variable>;

/** What is live before each statement. For a loop that holds before each of its passes. */
export type Liveness = ReadonlyMap<Statement, Live>;

export function removeDeadCode(
  body: readonly Statement[],
  outputs: readonly Variable[],
): { body: Statement[]; live: Liveness } {
  const live = new Map<Statement, Live>();
  const afterBlock = new Map<Block, Live>();
  const dead = new Set<Statement>();
  const reads = new Map<Statement, Variable[]>();

  function before(statement: Statement, after: Live): Live {
    const own = reads.get(statement) ?? variablesIn(expressionsOf(statement));
    reads.set(statement, own);
    switch (statement.kind) {
      case "assign": {
        if (!after.has(statement.variable)) return (dead.add(statement), after);
        dead.delete(statement);
        const needed = new Set(after);
        needed.delete(statement.variable);
        for (const variable of own) needed.add(variable);
        return needed;
      }
      case "if":
        return new Set([
          ...own,
          ...through(statement.then, after),
          ...through(statement.otherwise, after),
        ]);
      case "block":
        afterBlock.set(statement, after);
        return through(statement.body, after);
      case "break":
        return afterBlock.get(statement.block) as Live;
      case "throw":
        return new Set();
      case "loop": {
        const head = new Set([
          ...own,
          ...(truthOf(statement.test) ? [] : after),
          ...(live.get(statement) ?? []),
        ]);
        for (let size = -1; size !== head.size;) {
          size = head.size;
          for (const variable of through(statement.body, new Set(head))) head.add(variable);
        }
        return head;
      }
      default:
        return new Set([...own, ...after]);
    }
  }

  const through = (list: readonly Statement[], after: Live): Live =>
    list.reduceRight((needed, statement) => {
      const found = before(statement, needed);
      live.set(statement, found);
      return found;
    }, after);

  function pruned(list: readonly Statement[]): Statement[] {
    const kept = list.filter((statement) => !dead.has(statement));
    for (const statement of kept) {
      if ("body" in statement) statement.body = pruned(statement.body);
      if (statement.kind === "if")
        [statement.then, statement.otherwise] = [
          pruned(statement.then),
          pruned(statement.otherwise),
        ];
    }
    return kept;
  }

  through(body, new Set(outputs));
  return { body: pruned(body), live };
}
