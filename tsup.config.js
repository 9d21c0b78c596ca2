import { existsSync, readdirSync } from "node:fs";
import { defineConfig } from "tsup";

const subpaths = readdirSync("src").map((name) => `src/${name}/index.ts`);

export default defineConfig({
  entry: ["src/index.ts", ...subpaths.filter(existsSync)],
  format: ["esm", "cjs"],
  platform: "neutral",
  target: "es2022",
  // Without it each CommonJS subpath would have its own error class and its own memory.
  splitting: true,
  dts: true,
  clean: true,
  silent: true,
});
