// `npm run bench -- [filter] [--write]`. A full run, or `--write`, updates docs/performance.md.
import benny from "benny";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import { heap } from "../bindings/heap.js";
import { asArray, requireSame } from "./agreement.js";
import { buildNative } from "./native.js";
import type { Row, SelfTimedRow, Timing, Work } from "./row.js";

const ROUNDS = 5;
const PAGE = "docs/performance.md";
const TABLE = /(<!-- bench -->\n)[^]*?(<!-- \/bench -->)/;
const HEADER = ["Work", "Ours", "Peer", "Peer's time", "Ratio", "Target"];

/** The best sample of each side, in nanoseconds. */
async function round(sides: readonly Work[]): Promise<number[]> {
  const options = { minSamples: 3, minTime: 0.005, maxTime: 0.08, delay: 0 };
  const quiet = (): void => {};
  const { log } = console;
  console.log = quiet;
  const cases = sides.map((side, i) => benny.add(`${i}`, () => void side(), options));
  const { results } = await benny.suite("", ...cases, benny.cycle(quiet), benny.complete(quiet));
  console.log = log;
  return results.map(({ details }) => 1e9 * details.min);
}

function duration(nanoseconds: number): string {
  const scale = Math.min(3, Math.max(0, Math.floor(Math.log10(nanoseconds * 1.0005) / 3)));
  return `${(nanoseconds / 1000 ** scale).toPrecision(3)} ${["ns", "µs", "ms", "s"][scale]}`;
}

async function timeSides({ name, count, prepare }: Row): Promise<Timing> {
  const { ours, peers, input = [], tolerance, note } = await prepare();
  const answer = asArray(ours());
  const scripted = peers.flatMap(({ name: peer, run }) => (run ? [{ peer, run }] : []));
  for (const { peer, run } of scripted) requireSame(peer, answer, asArray(run()), tolerance);
  const natives = peers.flatMap(({ name: peer, native }) => {
    const time = native && buildNative(native, input);
    if (native && !time) console.log(`${name}: skipping ${peer}, which needs gcc and its library`);
    return time ? [{ peer, time }] : [];
  });
  const best = new Map<string, number>();
  const keep = (side: string, time: number): unknown =>
    best.set(side, Math.min(time / count, best.get(side) ?? Infinity));
  for (let i = 0; i < ROUNDS; i++) {
    const times = await round([ours, ...scripted.map(({ run }) => run)]);
    times.forEach((time, side) => keep(side ? scripted[side - 1].peer : "", time));
    for (const { peer, time } of natives) {
      const result = time();
      requireSame(peer, answer, result.answer, tolerance);
      keep(peer, result.nanoseconds);
    }
  }
  const timed = peers.filter((peer) => best.has(peer.name));
  return {
    time: best.get("") as number,
    peers: timed.map((peer) => ({ ...peer, time: best.get(peer.name) as number })),
    note,
  };
}

async function measure(row: Row | SelfTimedRow): Promise<string[][]> {
  const { time, peers, note } = await ("time" in row ? row.time() : timeSides(row));
  const label = [row.name + (note ? ` (${note})` : ""), `${duration(time)} a ${row.unit}`];
  const lines = peers.map(({ name, time: theirs, target }) => [
    ...label,
    name,
    duration(theirs),
    (theirs / time).toFixed(2),
    target ? `${target}` : "",
  ]);
  globalThis.gc?.();
  const mebibytes = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(0)} MiB`;
  console.log(
    `${label.join(": ")}; wasm memory ${mebibytes(heap().u8.length)}, process ${mebibytes(process.memoryUsage().rss)}`,
  );
  for (const [, , peer, theirs, ratio, target] of lines) {
    console.log(
      `  ${peer}: ${theirs}, ratio ${ratio}${target ? ` (target ${target}${+ratio < +target ? ", missed" : ""})` : ""}`,
    );
  }
  return lines.length > 0 ? lines : [[...label, "", "", "", ""]];
}

/** Replaces the lines of the rows that were measured, and keeps the others. */
async function writeTable(
  rows: readonly { name: string }[],
  measured: ReadonlyMap<string, string[][]>,
): Promise<void> {
  const page = readFileSync(PAGE, "utf8");
  const before = (TABLE.exec(page)?.[0] ?? "").split("\n").map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  const lines = rows.flatMap(
    ({ name }) =>
      measured.get(name) ??
      before.filter(([work]) => work === name || work?.startsWith(`${name} (`)),
  );
  const table = [HEADER, HEADER.map(() => "---"), ...lines]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
  writeFileSync(
    PAGE,
    await format(
      page.replace(TABLE, (_, open, close) => `${open}\n${table}\n\n${close}`),
      { parser: "markdown" },
    ),
  );
}

const words = process.argv.slice(2);
const filter = words
  .filter((word) => word !== "--write")
  .join(" ")
  .toLowerCase();
const files = readdirSync("bench/rows")
  .filter((file) => file.endsWith(".ts"))
  .sort();
const rows: (Row | SelfTimedRow)[] = [];
for (const file of files) rows.push(...(await import(`./rows/${file}`)).rows);
const chosen = rows.filter(({ name }) => name.toLowerCase().includes(filter));
if (chosen.length === 0) {
  console.error(
    `No row matches "${filter}". The rows are:\n${rows.map(({ name }) => `  ${name}`).join("\n")}`,
  );
  process.exit(1);
}
const measured = new Map<string, string[][]>();
for (const row of chosen) measured.set(row.name, await measure(row));
if (!filter || words.includes("--write")) await writeTable(rows, measured);
