// What a large simulation pays for being stepped and read a little at a time.
import { execFileSync } from "node:child_process";
import { simulate, type Simulation } from "phaseflow";
import { solveDense } from "phaseflow/kernels";
import { leapfrog, wave } from "phaseflow/waves";
import type { SelfTimedRow } from "../row.js";

const POINTS = 1e6;
const STEPS = 64;
const OPTIONS = {
  potential: "1 - cos(u)",
  domain: [0, POINTS / 10],
  points: POINTS,
  u: "sin(pi*x/5)",
};
const start = (): Simulation => simulate(wave(OPTIONS), leapfrog({ dt: 0.05 })).step(STEPS);

type Side = (sim: Simulation, other: Simulation) => unknown;
const repeat = (count: number, work: () => unknown): void => {
  for (let i = 0; i < count; i++) work();
};
const together: Side = (sim) => sim.step(STEPS);
const singly: Side = (sim) => repeat(STEPS, () => sim.step(1));

/** Each side does `STEPS` units of work. */
const row = (
  name: string,
  unit: string,
  ours: Side,
  peer: string,
  theirs: Side,
  target: number,
): SelfTimedRow => ({
  name: `Large wave: ${name}`,
  unit,
  time() {
    const [sim, other] = [start(), start()];
    const best = [Infinity, Infinity];
    repeat(7, () =>
      [ours, theirs].forEach((side, k) => {
        const began = performance.now();
        side(sim, other);
        best[k] = Math.min(best[k], (1e6 * (performance.now() - began)) / STEPS);
      }),
    );
    return { time: best[0], peers: [{ name: peer, time: best[1], target }] };
  },
});

const WEIGH = `
  const { simulate } = await import("phaseflow");
  const { leapfrog, wave } = await import("phaseflow/waves");
  const before = process.memoryUsage().rss, began = performance.now();
  const sim = simulate(wave(${JSON.stringify(OPTIONS)}), leapfrog({ dt: 0.05 }));
  sim.invariants();
  sim.step(100).invariants();
  sim.state;
  process.stdout.write([performance.now() - began, 1024 * process.resourceUsage().maxRSS - before].join(" "));`;

export const rows: SelfTimedRow[] = [
  row("step(1)", "step", singly, "step(n)", together, 0.65),
  row(
    "a kernel call between steps",
    "step",
    (sim) => repeat(STEPS, () => [sim.step(1), solveDense([2, 0, 0, 0, 1, 0, 0, 0, 1], [1, 2, 3])]),
    "undisturbed",
    singly,
    0.85,
  ),
  row(
    "two simulations in turn",
    "step",
    (sim, other) => repeat(STEPS / 2, () => [sim.step(1), other.step(1)]),
    "undisturbed",
    singly,
    0.75,
  ),
  row(
    "invariants()",
    "call",
    (sim) => repeat(STEPS, () => sim.invariants()),
    "one step",
    together,
    0.1,
  ),
  {
    name: "Large wave: start, 100 steps, invariants and state",
    unit: "run",
    built: true,
    time() {
      const printed = execFileSync(process.execPath, ["--input-type=module", "-e", WEIGH]);
      const [time, bytes] = String(printed).split(" ").map(Number);
      return {
        time: 1e6 * time,
        peers: [],
        note: `peak memory ${Math.round(bytes / POINTS)} bytes a point`,
      };
    },
  },
];
