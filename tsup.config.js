import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { defineConfig } from "tsup";

/** By name, since tsup finds the files of a list in no fixed order, and the chunks depend on it. */
const entry = Object.fromEntries(
  [
    "index",
    ...readdirSync("src")
      .sort()
      .map((name) => `${name}/index`),
  ]
    .map((name) => [name, `src/${name}.ts`])
    .filter(([, file]) => existsSync(file)),
);

/** Built in, so that a page can import the library without a bundler or an import map. */
const BUNDLED = ["@assemblyscript/loader", "acorn", "jsonc-parser", "valibot", "workerpool"];

/** Has workerpool ask for Node's modules at run time, where a browser's bundler does not see them. */
const lateBuiltins = {
  name: "late-builtins",
  setup(build) {
    const namespace = "builtin";
    build.onResolve({ filter: /^(os|worker_threads|child_process)$/ }, ({ path }) => ({
      path,
      namespace,
    }));
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: `module.exports = globalThis.process.getBuiltinModule("${path}");`,
    }));
  },
};

/** Replaces a part of acorn, which a later version of it may not have. */
function edit(text, part, replacement) {
  const edited = text.replace(part, replacement);
  if (edited === text) throw new Error(`acorn has nothing that matches ${part}`);
  return edited;
}

/**
 * acorn makes regular expressions from two strings of letters. A minifier prints such a string in
 * UTF-8, which a page with no charset misreads as ranges out of order. Escapes stay as they are.
 */
const escapeLetters = (text) =>
  edit(text, /^var nonASCIIidentifier\w*Chars = .*/gm, (line) => line.replaceAll("\\", "\\\\"));

/** A quarter of acorn checks the syntax of regular expressions, and we compile none of those. */
function dropPatternChecks(text) {
  const unused = edit(text, /^ {2}var state = this\.regexpState[^]*?Pattern\(state\);\n/m, "");
  return edit(unused, /^var scriptValuesAddedInUnicode\b[^]*?(?=^var Token =)/m, "");
}

const fittedAcorn = {
  name: "fitted-acorn",
  setup(build) {
    build.onLoad({ filter: /acorn\.mjs$/ }, ({ path }) => ({
      contents: dropPatternChecks(escapeLetters(readFileSync(path, "utf8"))),
    }));
  },
};

/** Makes the scripts ASCII, so that they mean the same under any charset. */
function escapeScripts() {
  const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (const file of readdirSync("dist", { recursive: true })) {
    if (!/\.c?js$/.test(file) || file.startsWith("cli")) continue;
    const text = readFileSync(`dist/${file}`, "utf8");
    writeFileSync(`dist/${file}`, text.replace(/[\u0080-\uffff]/g, escape));
  }
}

function writeNotices() {
  const notices = BUNDLED.map((name) => {
    const folder = `node_modules/${name}`;
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    // The loader is part of the AssemblyScript project, and has its licence.
    return `${name}\n\n${readFileSync(file ? `${folder}/${file}` : "node_modules/assemblyscript/LICENSE", "utf8")}`;
  });
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices.join("\n\n"));
}

export default defineConfig([
  {
    entry,
    format: ["esm", "cjs"],
    platform: "neutral",
    target: "es2022",
    noExternal: BUNDLED,
    esbuildPlugins: [lateBuiltins, fittedAcorn],
    esbuildOptions: (options) => void (options.mainFields = ["module", "main"]),
    // Without it each CommonJS subpath would have its own error class and its own memory.
    splitting: true,
    // Drops bare imports between chunks, and has Rollup write the CommonJS, which keeps `?.` fast.
    treeshake: { moduleSideEffects: false },
    dts: true,
    clean: ["!cli/**"],
    silent: true,
    onSuccess: async () => {
      escapeScripts();
      writeNotices();
    },
  },
  {
    entry: ["src/cli/main.ts"],
    outDir: "dist/cli",
    format: "esm",
    target: "node20",
    clean: true,
    silent: true,
  },
]);
