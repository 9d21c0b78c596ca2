import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const FAMILIES = ["ode", "rigid", "spin", "gravity", "waves", "transport", "atoms"];
const TOP = ["io", "scenario", "ensemble", "cli"];

/** The directions of docs/architecture.md: each folder of `src`, and the others it may import. */
const BASE = ["core", "formula", "kernels"];
const MAY_IMPORT = {
  core: [],
  formula: ["core"],
  kernels: ["core", "formula"],
  diagnostics: ["core", "formula"],
  events: ["core", "formula"],
  ode: BASE,
  rigid: [...BASE, "ode"],
  spin: [...BASE, "ode", "rigid"],
  gravity: [...BASE, "ode", "rigid"],
  waves: [...BASE, "ode"],
  transport: [...BASE, "ode", "waves"],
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
  const regex = `^node:|^(\\.\\./)+(${others.join("|")})/`;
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
  // Coefficients keep the digits of their sources, and 64-bit integers are not doubles.
  { rules: { "no-loss-of-precision": "off" } },
  ...Object.entries(MAY_IMPORT).map(importRule),
  forbid(["bindings/**"], "^node:|/src/", "bindings imports only the built wasm."),
  forbid(
    ["assembly/{core,math,linalg}/**"],
    `\\.\\./(${FAMILIES.join("|")}|kernels)/`,
    "Shared kernels know no family.",
  ),
);
