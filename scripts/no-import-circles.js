// A lint rule against import circles. Unlike the usual one it counts imports of types too, since
// a reader must follow those as well.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const target = (file, name) => resolve(dirname(file), name.replace(/(\.js)?$/, ".ts"));
const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const names =
      existsSync(file) && !file.includes("generated")
        ? ts.preProcessFile(readFileSync(file, "utf8")).importedFiles
        : [];
    known.set(
      file,
      names
        .filter(({ fileName }) => fileName.startsWith("."))
        .map(({ fileName }) => target(file, fileName)),
    );
  }
  return known.get(file);
}

/** The shortest chain of imports from one file to another. */
function chain(from, to) {
  const paths = new Map([[from, [from]]]);
  for (const [file, path] of paths) {
    if (file === to) return path;
    for (const next of importsOf(file)) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}

export const noImportCircles = {
  create: (context) => ({
    "ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration"(node) {
      if (!node.source.value.startsWith(".")) return;
      const circle = chain(target(context.filename, node.source.value), context.filename);
      if (!circle) return;
      const names = circle.map((file) => relative(context.cwd, file));
      context.report({ node, message: `This import closes a circle: ${names.join(" > ")}.` });
    },
  }),
};
