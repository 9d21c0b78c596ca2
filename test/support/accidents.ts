// Everyday accidents, drawn from a seed, to a run and to a sweep.
import { existsSync, renameSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { planets, workshop } from "./command.js";

const KINDS = ["SIGKILL", "SIGHUP", "SIGTERM", "twice", "replace", "delete", "scribble", "full"];
const accident = fc.record({
  kind: fc.constantFrom(...KINDS),
  /** How far the victim has got, as a part of its whole size. */
  part: fc.integer({ min: 0, max: 70 }).map((percent) => percent / 100),
  victim: fc.nat(2),
});

export const drawAccidents = (seed, count) =>
  fc.sample(fc.array(accident, { minLength: 1, maxLength: 3 }), { seed, numRuns: count });

export const RUN = {
  scenario: planets(1.5e7, {
    every: 20_001,
    events: [{ type: "event", when: "position[3]", direction: "rising", name: "node" }],
  }),
  args: "run a.json --json -o a.npy --events e.csv --plot a.svg --archive a.archive --archive-every 1e5 --checkpoint-every 0.03",
  outputs: ["a.npy", "e.csv", "a.archive", "a.svg", "a.columns.json"],
  victims: ["a.npy", "e.csv", "a.archive"],
};

export const SWEEP = {
  scenario: planets(2e5, { sweep: { grid: { "scheme.dt": { from: 100, to: 120, count: 100 } } } }),
  args: "sweep a.json -o a.jsonl --workers 0",
  outputs: ["a.jsonl"],
  victims: ["a.jsonl.partial"],
};

export async function unbroken({ scenario, args, outputs }) {
  const { write, run, read } = workshop();
  write("a.json", scenario);
  expect((await run(...args.split(" "))).code).toBe(0);
  return Object.fromEntries(outputs.map((name) => [name, read(name)]));
}

/** Has the accidents happen one by one, and after each does as the command says. */
export async function survive({ scenario, args, victims }, whole, accidents) {
  const { write, start, startAfter, read, path, size, files } = workshop();
  write("a.json", scenario);
  const first = args.split(" ");
  const story = [];
  let command = first;
  for (let k = 0; ; k++) {
    expect(k, story.join("\n")).toBeLessThan(accidents.length + 4);
    const { kind, part, victim = 0 } = accidents[k] ?? {};
    const name = victims[victim % victims.length];
    const bytes = part * whole[name.replace(".partial", "")].length;
    const limit = `ulimit -f ${Math.ceil(bytes / 512) + 1}`;
    const { child, ended } = kind === "full" ? startAfter(limit, ...command) : start(...command);
    const isRunning = () => child.exitCode === null && child.signalCode === null;
    const owns = () => {
      try {
        return String(read(`.${name}.phaseflow-lock`)).includes(`"pid":${child.pid},`);
      } catch {
        return false;
      }
    };
    while (kind && isRunning() && !(size(name) > bytes && owns())) await sleep(2);
    const endings = [ended];
    // The command is held still, so that the accident comes before its end.
    const inTime = kind && kind !== "full" && child.kill("SIGSTOP") && owns();
    if (inTime && kind.startsWith("SIG")) child.kill(kind);
    if (inTime && kind === "twice") endings.push(Promise.resolve(await start(...command).ended));
    if (inTime && (kind === "replace" || kind === "delete")) rmSync(path(name), { force: true });
    if (inTime && (kind === "replace" || kind === "scribble")) write(name, "someone else's\n");
    child.kill("SIGCONT");
    const [{ code, stderr }, second] = await Promise.all(endings);
    story.push(`${kind} ${name} at ${part}: ${command.join(" ")} gave ${code}. ${stderr}`);
    if (second)
      expect([second.code, second.stderr]).toEqual([1, expect.stringMatching(/another phaseflow/)]);
    if (code === 0) break;
    expect(stderr, story.join("\n")).not.toMatch(/\n +at |fault in phaseflow/);
    if (code !== null && !kind?.startsWith("SIG"))
      expect(stderr, story.join("\n")).toMatch(
        /phaseflow resume|same command|--force|has reached the largest/,
      );
    const rescued = /is in "(.*?)": move that back/.exec(stderr)?.[1];
    if (rescued) renameSync(rescued.startsWith("/") ? rescued : path(rescued), path(name));
    const force = /--force/.test(stderr) ? ["--force"] : [];
    command = existsSync(path("a.checkpoint"))
      ? ["resume", "a.checkpoint", "--json", "--checkpoint-every", "0.03", ...force]
      : [...first, ...force];
  }
  for (const name in whole)
    expect(read(name).equals(whole[name]), `${name}\n${story.join("\n")}`).toBe(true);
  expect(files(), story.join("\n")).toEqual(["a.json", ...Object.keys(whole)].sort());
}
