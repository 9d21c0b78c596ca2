// `npm run bench -- [filter] [--write]`. A full run, or `--write`, updates docs/performance.md.
import { buildSync } from "esbuild";
import { execFileSync, execSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import type { Row, SelfTimedRow, Timing } from "./row.js";

const PAGE = "docs/performance.md";
const TABLE = /(<!-- bench -->\n)[^]*?(<!-- \/bench -->)/;
const HEADER = ["Work", "Ours", "Peer", "Peer's time", "Ratio"];

type Listed = (Row | SelfTimedRow) & { readonly file: string; readonly index: number };

function duration(nanoseconds: number): string {
  const scale = Math.min(3, Math.max(0, Math.floor(Math.log10(nanoseconds * 1.0005) / 3)));
  return `${(nanoseconds / 1000 ** scale).toPrecision(3)} ${["ns", "µs", "ms", "s"][scale]}`;
}

/** Bundled, so that no loader runs beside the row. */
function timeApart({ file, index }: Listed): Timing & { bytes: number; skipped?: string } {
  const outfile = `.cache/bench/row.js`;
  const contents = `import { rows } from "./rows/${file}"; import { timeRow } from "./time-row.ts"; await timeRow(rows[${index}]);`;
  buildSync({
    stdin: { contents, resolveDir: "bench" },
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    mainFields: ["module", "main"],
    external: ["workerpool"],
    banner: { js: `const require = (await import("node:module")).createRequire(import.meta.url);` },
  });
  return JSON.parse(
    String(execFileSync(process.execPath, [outfile], { stdio: ["ignore", "pipe", "inherit"] })),
  );
}

function measure(row: Listed): string[][] | undefined {
  const { time, peers, note, bytes, skipped } = timeApart(row);
  if (skipped) return void console.log(`${row.name}: skipped; ${skipped}`);
  const label = [row.name + (note ? ` (${note})` : ""), `${duration(time)} a ${row.unit}`];
  console.log(`${label.join(": ")}; memory ${(bytes / 2 ** 20).toFixed(0)} MiB`);
  const lines = peers.map(({ name, time: theirs, target }) => {
    const ratio = (theirs / time).toFixed(2);
    const verdict = target ? ` (target ${target}${+ratio < target ? ", missed" : ""})` : "";
    console.log(`  ${name}: ${duration(theirs)}, ratio ${ratio}${verdict}`);
    return [...label, name, duration(theirs), ratio];
  });
  return lines.length > 0 ? lines : [[...label, "", "", ""]];
}

/** Replaces the lines of the rows that were measured, and keeps the others. */
async function writeTable(
  rows: readonly { name: string }[],
  measured: ReadonlyMap<string, string[][] | undefined>,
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
const rows: Listed[] = [];
for (const file of files) {
  const found: Row[] = (await import(`./rows/${file}`)).rows;
  rows.push(...found.map((row, index) => ({ ...row, file, index })));
}
const chosen = rows.filter(({ name }) => name.toLowerCase().includes(filter));
if (chosen.length === 0) {
  console.error(
    `No row matches "${filter}". The rows are:\n${rows.map(({ name }) => `  ${name}`).join("\n")}`,
  );
  process.exit(1);
}
if (chosen.some((row) => "built" in row)) execSync("npm run -s build");
const measured = new Map<string, string[][] | undefined>();
for (const row of chosen) {
  try {
    measured.set(row.name, measure(row));
  } catch {
    // The row has printed its own error, and the others can still be timed.
    console.error(`${row.name}: failed`);
    process.exitCode = 1;
  }
  if (!filter || words.includes("--write")) await writeTable(rows, measured);
}
