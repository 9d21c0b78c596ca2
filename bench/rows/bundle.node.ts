// What `sweep` adds to a page: its workers need a script of their own.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import type { SelfTimedRow } from "../row.js";

/** In kB, minified and gzipped. */
function bundleSize(contents: string): number {
  const { buildSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const stdin = { contents, resolveDir: process.cwd() };
  const options = {
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
    tsconfigRaw: "{}",
  } as const;
  return Math.round(
    gzipSync(buildSync({ stdin, ...options }).outputFiles[0].contents).length / 1e3,
  );
}

const IMPORT = `const began = performance.now();
  await import("phaseflow/ensemble");
  process.stdout.write(String(performance.now() - began));`;

export const rows: SelfTimedRow[] = [
  {
    name: "Size: import sweep",
    unit: "process",
    built: true,
    time() {
      const once = (): number =>
        Number(execFileSync(process.execPath, ["--input-type=module", "-e", IMPORT]));
      const [sweep, library] = ["ensemble", "scenario"].map((name) =>
        bundleSize(`export * from "phaseflow/${name}";`),
      );
      return {
        time: 1e6 * Math.min(...Array.from({ length: 9 }, once)),
        peers: [],
        note: `a bundle is ${sweep} kB gzipped, of which all the families take ${library} kB`,
      };
    },
  },
];
