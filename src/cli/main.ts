#!/usr/bin/env node
import { Command, InvalidArgumentError, Option } from "commander";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../io/files.js";
import { example, list, packageRoot } from "./browse.js";
import { describe } from "./describe.js";
import { resume, run, showArchive } from "./run.js";
import { sweep, worker } from "./sweep.js";
import { explained, Interrupted, warn } from "./terminal.js";

const number =
  (wanted: string, test: (x: number) => boolean) =>
  (text: string): number => {
    if (text.trim() === "" || !test(Number(text)))
      throw new InvalidArgumentError(`It must be ${wanted}.`);
    return Number(text);
  };

const aboveZero = number("a number above 0", (x) => x > 0);
const time = number("a finite number", Number.isFinite);

const json = new Option("--json", "print only { t, steps, state, invariants }");
const force = new Option("-f, --force", "overwrite files that exist");
const timer = new Option("--checkpoint-every <seconds>", "the time between checkpoints")
  .default(60)
  .argParser(aboveZero);
const threads = new Option("--threads <count>", "threads that share a step, or auto").argParser(
  (text) =>
    text === "auto"
      ? text
      : number(
          '"auto", or a count up to 1024',
          (x) => Number.isInteger(x) && x > 0 && x <= 1024,
        )(text),
);
const workers = new Option("--workers <count>", "threads to use (default: one a core)").argParser(
  number("a whole number up to 1024", (x) => Number.isInteger(x) && x >= 0 && x <= 1024),
);

const { version } = JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")) as {
  version: string;
};
const program = new Command("phaseflow")
  .description("Structure-preserving simulation from scenario files.")
  .version(version)
  // A mistyped flag is echoed, and may hold a URL with its password.
  .configureOutput({ writeErr: (text) => warn(text.replace(/:\/\/\S*@/g, "://***@").trimEnd()) });

/** The options of a command that may start a run. */
const withFiles = (command: Command): Command =>
  command
    .addOption(json)
    .option("-o, --out <file>", "stream the samples to a .csv, .npy or .xyz file")
    .option("--events <file>", "stream the events to a .csv file")
    .option("--plot <file>", "write a picture of the run as SVG")
    .option("--archive <file>", "keep checkpoints of the whole run in one file")
    .option(
      "--archive-every <time>",
      "the simulated time between them (default: that between samples)",
      aboveZero,
    )
    .option(
      "--checkpoint <file>",
      "where to keep the checkpoint (default: NAME.checkpoint, removed at the end)",
    )
    .addOption(timer)
    .addOption(threads)
    .addOption(force);

withFiles(program.command("run"))
  .description("run a scenario, and summarise the drift of its invariants")
  .argument("<file>", "the scenario, or - for standard input")
  .action(run);

withFiles(program.command("resume"))
  .description("carry on from a checkpoint of run, or start a run with new files from an archive")
  .argument("<checkpoint>", "a checkpoint or an archive")
  .option("--until <time>", "go on to this time, also past an event that stopped the run", time)
  .option("--at <time>", "the time of an archive to start from (default: its last)", time)
  .action(resume);

program
  .command("archive")
  .description("list the times of an archive, or print the run at one time as JSON")
  .argument("<file>")
  .option("--at <time>", "any time from its first on", time)
  .action(showArchive);

program
  .command("sweep")
  .description("run the variations of a scenario; the same command carries on a stopped sweep")
  .argument("<file>", 'a scenario with a "sweep"')
  .option(
    "-o, --out <file>",
    "write the results here, as JSON Lines, .csv or .npy (default: standard output)",
  )
  .option("--redis <url>", "hand the members to the workers on this Redis server")
  .option("--member-timeout <seconds>", "fail a member that runs for longer", aboveZero)
  .addOption(workers)
  .addOption(force)
  .action(sweep);

program
  .command("worker")
  .description("work on the sweeps of a cluster until stopped")
  .requiredOption("--redis <url>", "the Redis server")
  .addOption(workers)
  .action(worker);
program
  .command("list")
  .description("list the problems and schemes, or the options of one")
  .argument("[name]")
  .action((name?: string) => (name === undefined ? list() : describe(name)));
program
  .command("example")
  .description("print an example scenario, or list them")
  .argument("[name]")
  .action(example);

process.stdout.on("error", ({ code = "" }: NodeJS.ErrnoException) => {
  // The reader of a pipe, such as head, may leave early.
  if (code !== "EPIPE") fail(fileError("write", "standard output", code));
});
// Messages that nobody reads any more are no reason to stop.
process.stderr.on("error", () => {});
process.on("uncaughtException", (error) => {
  fail(error);
  process.exit();
});

function fail(error: unknown): void {
  process.exitCode = error instanceof Interrupted ? error.exitCode : 1;
  if (!(error instanceof Interrupted))
    warn(`phaseflow: ${explained(error).message.replace(/:\/\/\S*@/g, "://***@")}`);
}

await program.parseAsync().catch(fail);
