import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import { readdirSync } from "node:fs";
import typescript from "typescript-eslint";
import { noImportCircles } from "./scripts/no-import-circles.js";

const FAMILIES = ["ode", "rigid", "spin", "gravity", "waves", "transport", "pde", "atoms"];
const TOP = ["io", "scenario", "ensemble", "cli"];

/** The directions of docs/architecture.md: each folder of `src`, and the others it may import. */
const BASE = ["core", "numerics", "formula", "fields", "kernels"];
const MAY_IMPORT = {
  core: [],
  numerics: ["core"],
  formula: ["core", "numerics"],
  fields: ["core", "numerics", "formula"],
  // A drop-in function may expose the forces of `gravity/forces`.
  kernels: ["core", "numerics", "formula", "fields", "gravity/forces"],
  accelerate: ["core", "numerics", "formula"],
  diagnostics: ["core", "numerics", "formula"],
  events: ["core", "numerics", "formula"],
  ode: BASE,
  analysis: [...BASE, "ode"],
  rigid: [...BASE, "ode"],
  spin: [...BASE, "ode", "rigid"],
  gravity: [...BASE, "ode", "rigid"],
  waves: [...BASE, "ode"],
  pde: [...BASE, "ode"],
  transport: [...BASE, "ode"],
  atoms: [...BASE, "ode", "rigid"],
};

const forbid = (files, regex, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

function importRule([folder, allowed]) {
  const others = [...Object.keys(MAY_IMPORT), ...TOP].filter(
    (name) => name !== folder && !allowed.includes(name),
  );
  // A folder's own parts, such as `core/events`, may share a name with another folder.
  const own = readdirSync(`src/${folder}`);
  const names = others.map((name) => (own.includes(name) ? `\\.\\./${name}` : name));
  const refused = `(?!${allowed.join("|") || "$"})(${names.join("|")})`;
  const regex = `^node:|^(\\.\\./)+${refused}/`;
  return forbid(
    [`src/${folder}/**`],
    regex,
    `src/${folder} runs in browsers, and may import: ${allowed.join(", ")}.`,
  );
}

export default defineConfig(
  { ignores: ["**/dist", ".cache", "docs/api", "bindings/generated"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ["src/**", "bindings/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-eval": "error",
      "no-new-func": "error",
    },
  },
  {
    files: ["src/**", "bindings/**", "assembly/**"],
    plugins: { local: { rules: { "no-import-circles": noImportCircles } } },
    rules: { "local/no-import-circles": "error" },
  },
  {
    files: ["src/**"],
    ignores: ["src/formula/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "MemberExpression[property.name=/^(ports|callbacks|rootPowers)$/], CallExpression[callee.property.name='node']",
          message: "A program's records belong to src/formula. Use or extend its methods.",
        },
      ],
    },
  },
  // Coefficients keep the digits of their sources, and 64-bit integers are not doubles.
  { rules: { "no-loss-of-precision": "off" } },
  ...Object.entries(MAY_IMPORT).map(importRule),
  forbid(["bindings/**"], "^node:|/src/", "bindings imports only the built wasm."),
  forbid(
    ["assembly/{core,math,linalg,fields}/**"],
    `\\.\\./(${FAMILIES.join("|")}|kernels)/`,
    "Shared kernels know no family.",
  ),
);
