// Times the library's benchmark rows that have a plain JavaScript side.
import { asArray, requireSame } from "../../bench/agreement.js";
import type { Row, Work } from "../../bench/row.js";

export type Report =
  | { name: string; unit: string; ours: number; plain: number }
  | { name: string; error: string }
  | "done";

const ROUNDS = 5;
/** Browsers blur their clocks, so a batch lasts this many milliseconds at least. */
const BATCH = 20;

const files: Record<string, () => Promise<Row[]>> = import.meta.glob<Row[]>(
  ["../../bench/rows/*.ts", "!**/*.node.ts"],
  { import: "rows" },
);

function nanoseconds(work: Work): number {
  const began = performance.now();
  let runs = 0;
  for (let batch = 1; performance.now() - began < BATCH; batch = 1 + (runs >> 1)) {
    for (let i = 0; i < batch; i++, runs++) work();
  }
  return (1e6 * (performance.now() - began)) / runs;
}

async function measure({ name, unit, count, prepare }: Row): Promise<Report | undefined> {
  const { ours, peers, tolerance } = await prepare();
  const plain = peers.find((peer) => peer.name.startsWith("plain JS"))?.run;
  if (!plain) return undefined;
  requireSame("plain JS", asArray(ours()), asArray(plain()), tolerance);
  const best = { ours: Infinity, plain: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    best.ours = Math.min(best.ours, nanoseconds(ours) / count);
    best.plain = Math.min(best.plain, nanoseconds(plain) / count);
  }
  return { name, unit, ...best };
}

async function* reports(): AsyncGenerator<Report, Report> {
  for (const load of Object.values(files)) {
    for (const row of await load()) {
      const report = await measure(row).catch((error) => ({
        name: row.name,
        error: String(error),
      }));
      if (report) yield report;
    }
  }
  return "done";
}

const all = reports();
onmessage = async () => postMessage((await all.next()).value);
