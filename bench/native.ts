import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import type { Peer } from "./row.js";

const BUILD = "node_modules/.cache/phaseflow-bench";

/** Builds a native peer. Returns a function that times it, or nothing if it cannot be built here. */
export function buildNative(
  { source, args = [], libraries = [] }: NonNullable<Peer["native"]>,
  input: ArrayLike<number>,
): (() => { nanoseconds: number; answer: number[] }) | undefined {
  mkdirSync(BUILD, { recursive: true });
  const program = `${BUILD}/${source.replace(/\W/g, "-")}`;
  const flags = ["-O3", "-march=native", "-ffp-contract=off", "-w"];
  const linked = [...libraries, "m"].map((name) => `-l${name}`);
  const compiler = source.endsWith(".cpp") ? "g++" : "gcc";
  if (
    spawnSync(compiler, [...flags, `bench/native/${source}`, "-o", program, ...linked]).status !== 0
  )
    return undefined;
  return () => {
    const { stdout } = spawnSync(program, args.map(String), {
      input: new Uint8Array(Float64Array.from(input).buffer),
      maxBuffer: 2 ** 28,
    });
    const [nanoseconds, ...answer] = String(stdout).split(" ").map(Number);
    return { nanoseconds, answer };
  };
}
