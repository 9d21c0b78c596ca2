// Two small extensions of AssemblyScript that let kernels read like their formulas:
//  - `+ - * /`, unary minus, comparisons and `& | ^ ~` on v128 act on two f64 lanes;
//  - an `@inline` tag in a function's doc comment stands for the decorator, which
//    ordinary TypeScript tools cannot parse on a function.
import { Node, NodeKind, Parser } from "assemblyscript";

const binary = {
  "+": "f64x2.add",
  "-": "f64x2.sub",
  "*": "f64x2.mul",
  "/": "f64x2.div",
  "<": "f64x2.lt",
  "<=": "f64x2.le",
  ">": "f64x2.gt",
  ">=": "f64x2.ge",
  "&": "v128.and",
  "|": "v128.or",
  "^": "v128.xor",
};
const prefix = { "-": "f64x2.neg", "~": "v128.not" };

const operators = [
  ...Object.entries(binary).map(
    ([sign, op], i) =>
      `@inline @operator("${sign}") static binary${i}(a: v128, b: v128): v128 { return ${op}(a, b); }`,
  ),
  ...Object.entries(prefix).map(
    ([sign, op], i) =>
      `@inline @operator.prefix("${sign}") static prefix${i}(a: v128): v128 { return ${op}(a); }`,
  ),
];

function addLaneOperators(source) {
  const parser = new Parser();
  parser.parseFile(`class V128 { ${operators.join("\n")} }`, source.normalizedPath, false);
  const wrapper = source.statements.find((node) => node.name?.text === "V128");
  wrapper.members.push(...parser.sources[0].statements[0].members);
}

function applyInlineTags(source) {
  let previousEnd = 0;
  for (const node of source.statements) {
    const comment = source.text.slice(previousEnd, node.range.start);
    previousEnd = node.range.end;
    if (node.kind === NodeKind.FunctionDeclaration && /@inline\b/.test(comment)) {
      const name = Node.createIdentifierExpression("inline", node.range);
      node.decorators = [Node.createDecorator(name, null, node.range)];
    }
  }
}

export default class LaneTransform {
  afterParse(parser) {
    for (const source of parser.sources) {
      if (source.normalizedPath === "~lib/vector.ts") addLaneOperators(source);
      else if (!source.isLibrary) applyInlineTags(source);
    }
  }
}
