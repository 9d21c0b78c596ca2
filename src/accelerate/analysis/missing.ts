// The variables that may hold `undefined` where the program can tell it from NaN. Each gets a flag.
import { type Expression, nodesOf, type Variable } from "../expression.js";
import type { Program } from "../lower/program.js";
import { type Assign, expressionsOf, statementsIn } from "../statement.js";
import type { Ranges } from "./ranges.js";

/** The expressions whose value this one may be, unchanged. */
const sourcesOf = (node: Expression): Expression[] =>
  node.op === "select" ? node.args.slice(1).flatMap(sourcesOf) : [node];

export function flaggedVariables(program: Program, ranges: Ranges): Set<Variable> {
  const all = statementsIn(program.body);
  const assignments = all.filter((inner): inner is Assign => inner.kind === "assign");
  const possible = new Set<Variable>();
  const mayBeMissing = (value: Expression, unchecked: boolean): boolean =>
    sourcesOf(value).some(
      ({ op, variable }) =>
        op === "undefined" || (op === "load" && unchecked) || (variable && possible.has(variable)),
    );
  for (let size = -1; size !== possible.size;) {
    size = possible.size;
    for (const assignment of assignments) {
      const { variable, value } = assignment;
      if (
        !ranges.variables.has(variable) &&
        mayBeMissing(value, ranges.trustIn(assignment) === "none")
      )
        possible.add(variable);
    }
  }
  const flagged = new Set<Variable>();
  const observe = (variable: Variable | undefined): void => {
    if (!variable || !possible.has(variable) || flagged.has(variable)) return;
    flagged.add(variable);
    for (const assignment of assignments)
      if (assignment.variable === variable)
        sourcesOf(assignment.value).forEach((source) => observe(source.variable));
  };
  const neverMissing = (value: Expression): boolean =>
    sourcesOf(value).every(({ op }) => !/^(undefined|load|variable)$/.test(op));
  program.outputs.forEach(observe);
  for (const { op, args } of nodesOf(all.flatMap(expressionsOf)))
    if (op === "missing" || (op === "eq" && !args.some(neverMissing)))
      args.flatMap(sourcesOf).forEach((source) => observe(source.variable));
  return flagged;
}
