// Start-up, scale and worker threads, on the built package.
import { execFileSync } from "node:child_process";
import { sweep } from "phaseflow/ensemble";
import { toJson } from "../../src/scenario/json.js";
import { families } from "../../src/scenario/registry.js";
import { pairs } from "../../test/samples/index.js";
import { requireSame } from "../agreement.js";
import type { SelfTimedRow } from "../row.js";

type Pair = Pick<(typeof pairs)[number], "problem" | "scheme" | "t0">;

/** Runs `body` in a new process, after the imports that `start()` needs, and returns what it prints. */
function inFreshProcess(
  { problem, scheme, t0 = 0 }: Pair,
  body: string,
  flags: string[] = [],
): number[] {
  const call = ({ type, ...options }: Pair["problem"]): string => {
    const [family] = Object.entries(families).find(
      ([, { problems, schemes }]) => type in problems || type in schemes,
    ) as [string, unknown];
    return `(await import("phaseflow/${family}")).${type}(${toJson(options)})`;
  };
  const code = `const bare = process.memoryUsage().rss, began = performance.now();
    const { simulate } = await import("phaseflow");
    const sim = simulate(${call(problem)}, ${call(scheme)}, { t0: ${t0} }).step(1);
    ${body}`;
  return String(execFileSync(process.execPath, [...flags, "--input-type=module", "-e", code]))
    .split(" ")
    .map(Number);
}

const startUp = (family: string): SelfTimedRow => ({
  name: `Start-up: import ${family} and take a step`,
  unit: "process",
  built: true,
  time() {
    const once = (): number =>
      inFreshProcess(
        pairs.find(({ problem }) => problem.type in families[family].problems),
        "process.stdout.write(`${performance.now() - began}`)",
      )[0];
    return { time: 1e6 * Math.min(...Array.from({ length: 21 }, once)), peers: [] };
  },
});

const STEP_AND_WEIGH = `
  const weigh = () => (gc(), gc(), process.memoryUsage().rss - bare);
  let best = Infinity;
  const before = (sim.step(20), weigh());
  for (let i = 0; i < 24; i++) {
    const from = performance.now();
    sim.step(STEPS);
    best = Math.min(best, (performance.now() - from) / STEPS);
  }
  process.stdout.write([best, before, weigh()].join(" "));`;

const scale = (what: string, steps: number, sized: (factor: 1 | 10) => Pair): SelfTimedRow => ({
  name: `Scale: ${what}`,
  unit: "step",
  built: true,
  time() {
    const [small, large] = ([1, 10] as const).map((factor) =>
      inFreshProcess(sized(factor), STEP_AND_WEIGH.replaceAll("STEPS", `${steps}`), [
        "--expose-gc",
      ]),
    );
    const times = (k: number): string => (large[k] / small[k]).toFixed(1);
    const growth = (100 * (large[2] / large[1] - 1)).toFixed(0);
    return {
      time: 1e6 * large[0],
      peers: [],
      note: `${times(0)}x the time, ${times(1)}x the memory, which then grows ${growth}%`,
    };
  },
});

const twoWorkers: SelfTimedRow = {
  name: "Ensemble of small systems: two workers",
  unit: "member's step",
  async time() {
    const [members, steps] = [256, 2e6];
    const scenario = {
      problem: {
        type: "hamiltonian",
        H: "(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
        q: { x: 0, y: 0.1 },
        p: { px: 0.4, py: 0 },
      },
      scheme: { type: "composition", order: 4, dt: 0.125 },
      until: steps / 8,
      sweep: { grid: { "problem.p.px": { from: 0.3, to: 0.45, count: members } } },
    };
    const best = [Infinity, Infinity];
    const answers: number[][] = [];
    for (const side of [0, 1, 0, 1]) {
      const began = performance.now();
      const results = await sweep(scenario, { workers: 2 * side });
      best[side] = Math.min(best[side], (1e6 * (performance.now() - began)) / (members * steps));
      answers[side] = results.flatMap((result) => (result.error ? NaN : [...result.state.q]));
    }
    requireSame("one core", answers[1], answers[0], 0);
    return { time: best[1], peers: [{ name: "one core", time: best[0], target: 1.7 }] };
  },
};

export const rows: SelfTimedRow[] = [
  twoWorkers,
  ...Object.keys(families).map(startUp),
  scale("sine-Gordon, 1e5 to 1e6 points", 100, (factor) => ({
    problem: {
      type: "wave",
      potential: "1 - cos(u)",
      domain: [0, 1e4 * factor],
      points: 1e5 * factor,
      u: "sin(pi*x/5)",
    },
    scheme: { type: "leapfrog", dt: 0.05 },
  })),
  scale("argon, 4000 to 40,000 atoms", 20, (factor) => ({
    problem: {
      type: "atoms",
      species: "Ar",
      position: [0, 0, 0],
      cell: [0, 2.63, 2.63, 2.63, 0, 2.63, 2.63, 2.63, 0],
      repeat: factor === 1 ? [20, 20, 10] : [40, 40, 25],
      temperature: 40,
      potential: { type: "lennardJones", sigma: 3.405, epsilon: 0.01042, onset: 7.5, cutoff: 8.5 },
    },
    scheme: { type: "verlet", dt: 4 },
  })),
];
