// Reads AssemblyScript sources and writes their TypeScript view: kernel signatures,
// record layouts, enums and constants. Nothing about the boundary is typed twice.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const parse = (path) =>
  ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
const target = (source, node) => join(dirname(source.fileName), `${node.moduleSpecifier.text}.ts`);
const isExported = (node) => node.modifiers?.some((m) => m.kind === ts.SyntaxKind.ExportKeyword);

/** Every file that `entry` reaches, by path. */
export function readSources(entry, sources = new Map()) {
  if (sources.has(entry)) return sources;
  const source = parse(entry);
  sources.set(entry, source);
  for (const node of source.statements) {
    if (node.moduleSpecifier) readSources(target(source, node), sources);
  }
  return sources;
}

function exportedFunctions(source, sources) {
  return source.statements.flatMap((node) => {
    if (ts.isFunctionDeclaration(node) && isExported(node)) return [[node.name.text, node]];
    if (!ts.isExportDeclaration(node)) return [];
    const all = new Map(exportedFunctions(sources.get(target(source, node)), sources));
    if (!node.exportClause) return [...all];
    return node.exportClause.elements.map((e) => [
      e.name.text,
      all.get((e.propertyName ?? e.name).text),
    ]);
  });
}

function signature([name, node]) {
  const types = [...node.parameters, node].map((part) => part.type.getText());
  // JavaScript cannot call a function of vectors; it can only link it to another module.
  if (types.includes("v128")) return `  ${name}: WebAssembly.ExportValue;`;
  const parameters = node.parameters.map((p) => `${p.name.text}: number`).join(", ");
  return `  ${name}: (${parameters}) => ${types.at(-1) === "void" ? "void" : "number"};`;
}

const fieldKinds = { f64: "f64", i32: "i32", u32: "i32", Routine: "routine" };

function recordLayout(node, enumNames) {
  let bytes = 0;
  const fields = node.members.filter(ts.isPropertyDeclaration).map((member) => {
    const type = member.type.getText();
    if (/^(bool|v128|f32|[iu](8|16|64))$/.test(type) || node.heritageClauses) {
      throw new Error(`${node.name.text}: a record holds f64, i32 and pointers, and has no parent`);
    }
    const kind = fieldKinds[type] ?? (enumNames.has(type) ? "i32" : "pointer");
    const size = kind === "f64" ? 8 : 4;
    const offset = Math.ceil(bytes / size) * size;
    bytes = offset + size;
    return `${member.name.text}: ["${kind}", ${offset}]`;
  });
  return `export const ${node.name.text} = { bytes: ${bytes}, fields: { ${fields.join(", ")} } } as const;`;
}

function enumValues(node) {
  let next = 0;
  const members = node.members.map((member) => {
    if (member.initializer) next = Number(member.initializer.getText());
    return `${member.name.text}: ${next++}`;
  });
  return `export const ${node.name.text} = { ${members.join(", ")} } as const;`;
}

function constants(node) {
  return node.declarationList.declarations
    .filter(({ initializer }) => initializer && ts.isNumericLiteral(initializer))
    .map(({ name, initializer }) => `export const ${name.text} = ${initializer.text};`);
}

/** The text of `bindings/generated/<module>.ts`. */
export function bindingText(entry, sources, { wasm, poolBytes }) {
  const declarations = [...sources.values()].flatMap((s) => s.statements).filter(isExported);
  const enums = declarations.filter(ts.isEnumDeclaration);
  const enumNames = new Set(enums.map((node) => node.name.text));
  return [
    `import { lazyKernels } from "../loader.js";`,
    `export interface Kernels {`,
    ...exportedFunctions(sources.get(entry), sources).map(signature),
    `}`,
    ...enums.map(enumValues),
    ...declarations.filter(ts.isVariableStatement).flatMap(constants),
    ...declarations.filter(ts.isClassDeclaration).map((node) => recordLayout(node, enumNames)),
    `export const kernels = /* @__PURE__ */ lazyKernels<Kernels>(${poolBytes}, "${Buffer.from(wasm).toString("hex")}");`,
    ``,
  ].join("\n");
}
