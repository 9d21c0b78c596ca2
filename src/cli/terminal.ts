import { closeSync, fstatSync, readFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { PhaseflowError } from "../core/errors.js";
import { blocksOf, fileError, type Pieces, readBytes, withFile, writeAll } from "../io/files.js";
import { readScenario } from "../scenario/build.js";
import type { Scenario } from "../scenario/format.js";

/** Text from a user's file cannot send commands to the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");

export const say = (text: string): void => void process.stdout.write(`${printable(text)}\n`);

/** On a terminal it first clears the line, where a bar may stand. */
export const warn = (text: string): void =>
  void process.stderr.write(`${process.stderr.isTTY ? "\r\x1b[K" : ""}${printable(text)}\n`);

/** Writes a result to standard output, and returns when all of it is there. */
export async function print(pieces: Pieces): Promise<void> {
  const name = "standard output";
  const stats = fstatSync(1);
  const isFile = stats.isFile() || (stats.isCharacterDevice() && !process.stdout.isTTY);
  for (const block of blocksOf(pieces)) {
    if (isFile) withFile("write", name, () => writeAll(1, block));
    const error = isFile
      ? undefined
      : await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
          process.stdout.write(block, done),
        );
    // The reader of a pipe, such as head, may leave early.
    if (error?.code === "EPIPE") throw new Interrupted(0);
    if (error) throw fileError("write", name, error.code ?? error.message);
  }
}

export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, k) =>
    rows.reduce((most, row) => Math.max(most, row[k].length), 0),
  );
  return rows
    .map((row) =>
      row
        .map((cell, k) => cell.padEnd(widths[k]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

export const shellWord = (text: string): string =>
  /^[\w./][\w./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Ends a command that was asked to stop, after it has saved its work. */
export class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super("Interrupted.");
  }
}

/** A launcher such as npx passes a signal on, so that it comes twice. */
const ECHO_MS = 500;

/** Aborts on Ctrl-C, SIGTERM or a closed terminal. The same signal, later, ends the process. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const [name, exitCode] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
    const listener = (): void => {
      controller.abort(new Interrupted(exitCode));
      setTimeout(() => process.off(name, listener), ECHO_MS).unref();
    };
    process.on(name, listener);
  }
  // At its exit Node restores the terminal, and aborts if that has gone.
  process.once("SIGHUP", () => process.once("exit", () => [0, 1, 2].forEach(closeSync)));
  return controller.signal;
}

/** Whatever was thrown, in words for a person. */
export function explained(error: unknown): PhaseflowError {
  if (error instanceof PhaseflowError) return error;
  const { message = String(error), syscall, code, path } = Object(error) as NodeJS.ErrnoException;
  if (syscall && code) return fileError("use", path ?? syscall, code);
  if (error instanceof RangeError && /alloc|memory|length/i.test(message)) {
    const advice = "Use a smaller size, or allow the process more memory.";
    return new PhaseflowError(
      "LIMIT_EXCEEDED",
      `There is too little memory (${message}). ${advice}`,
    );
  }
  const detail = process.env.PHASEFLOW_DEBUG ? `\n${(error as Error)?.stack}` : "";
  return new PhaseflowError(
    "INTERNAL",
    `This is a fault in phaseflow: ${message}. Please report it; PHASEFLOW_DEBUG=1 shows where it is.${detail}`,
  );
}

/** An error, followed by how to carry on. */
export function withAdvice(error: unknown, advice: string): PhaseflowError {
  const { code, message, details } = explained(error);
  return new PhaseflowError(code, `${message} ${advice}`, details);
}

/** The files that a scenario names are found from its own folder. `-` is standard input. */
export const loadScenario = (path: string): Scenario =>
  readScenario(path === "-" ? withFile("read", path, () => readFileSync(0)) : readBytes(path), {
    readFile: (name) => readBytes(resolve(dirname(path), name)),
  });

/** The name that a scenario gives to the files made for it. */
export const stemOf = (path: string): string =>
  path === "-" ? "scenario" : basename(path, extname(path));
