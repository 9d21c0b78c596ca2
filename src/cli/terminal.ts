import progress from "cli-progress";
import { readFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { readBytes, withFile } from "../io/files.js";
import { readScenario } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";

/** Text from a user's file cannot send commands to the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");

export const say = (text: string): void => void process.stdout.write(`${printable(text)}\n`);
export const warn = (text: string): void => void process.stderr.write(`${printable(text)}\n`);

export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows
    .map((row) =>
      row
        .map((cell, k) => cell.padEnd(widths[k]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** A bar on standard error, if that is a terminal. */
export function progressBar(wanted: boolean): { update(fraction: number): void; stop(): void } {
  const bar =
    wanted && process.stderr.isTTY
      ? new progress.SingleBar(
          { format: "{bar} {percentage}% {left}", clearOnComplete: true },
          progress.Presets.shades_classic,
        )
      : undefined;
  bar?.start(1, 0, { left: "" });
  // The pace is measured from the first report, as a resumed run does not start at 0.
  let first: readonly [fraction: number, time: number] | undefined;
  return {
    update: (fraction) => {
      if (!bar) return;
      const [from, since] = (first ??= [fraction, performance.now()]);
      const seconds = (((performance.now() - since) / 1000) * (1 - fraction)) / (fraction - from);
      bar.update(fraction, { left: fraction > from ? `| ${duration(seconds)} left` : "" });
    },
    stop: () => bar?.stop(),
  };
}

/** Ends a command that was asked to stop, after it has saved its work. */
export class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super("Interrupted.");
  }
}

/** Aborts on the first Ctrl-C or SIGTERM; a second one ends the process as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  process.once("SIGINT", () => controller.abort(new Interrupted(130)));
  process.once("SIGTERM", () => controller.abort(new Interrupted(143)));
  return controller.signal;
}

/** The files that a scenario names are found from its own folder. `-` is standard input. */
export const loadScenario = (path: string): Scenario =>
  readScenario(path === "-" ? withFile("read", path, () => readFileSync(0)) : readBytes(path), {
    readFile: (name) => readBytes(resolve(dirname(path), name)),
  });

/** The name that a scenario gives to the files made for it. */
export const stemOf = (path: string): string =>
  path === "-" ? "scenario" : basename(path, extname(path));
