import { simulate } from "phaseflow";
import { ode, radauIIA, verlet } from "phaseflow/ode";
import { schrodinger } from "phaseflow/pde";
import { requireSame } from "../agreement.js";
import { python } from "../peers.js";
import type { SelfTimedRow } from "../row.js";

/** The best time of some work in nanoseconds, over two seconds of it. */
function bestOf(work: () => unknown): number {
  let best = Infinity;
  for (const end = performance.now() + 2000; performance.now() < end;) {
    const began = performance.now();
    work();
    best = Math.min(best, performance.now() - began);
  }
  return 1e6 * best;
}

/** Ours runs at the loosest tolerance whose relative error at the end is within SciPy's. */
const stiffRow = (
  name: string,
  f: string,
  y: number[],
  until: number,
  atol: number,
): SelfTimedRow => ({
  name: `radauIIA: ${name} to t = ${until.toExponential()}`,
  unit: "run",
  time() {
    const task = { name, y, until, tolerances: { rtol: 1e-6, atol } };
    const peer = python<{ seconds: number; steps: number; y: number[] }>(
      "scipy",
      "scipy_radau.py",
      task,
    );
    const problem = ode({ y, f });
    const run = (tolerance: number) => simulate(problem, radauIIA({ tolerance })).advanceTo(until);
    const exact = run(1e-13).state.y;
    requireSame("SciPy", [...exact], peer.y, 1e-5);
    const errorOf = (end: ArrayLike<number>): number =>
      Math.max(...exact.map((x, i) => Math.abs(end[i] / x - 1)));
    let tolerance = 1e-5;
    while (errorOf(run(tolerance).state.y) > errorOf(peer.y)) tolerance *= 0.8;
    return {
      time: bestOf(() => run(tolerance).state),
      peers: [{ name: "SciPy's Radau", target: 50, time: 1e9 * peer.seconds }],
      note: `error ${errorOf(peer.y).toExponential(0)}; ${run(tolerance).steps} steps for its ${peer.steps}`,
    };
  },
});

const splitStepRow = (points: number, axes: number, g: number, steps: number): SelfTimedRow => ({
  name: `schrodinger: ${Array<number>(axes).fill(points).join(" x ")} points, ${g ? "nonlinear" : "linear"}`,
  unit: "step",
  time() {
    const [length, dt] = [20, 1e-3];
    const task = { points, axes, g, steps, length, dt };
    const peer = python<{ seconds: number; re: number[] }>("numpy", "numpy_split_step.py", task);
    const [interval, trap] = [[-length / 2, length / 2], axes === 1 ? "x^2/2" : "(x^2 + y^2)/2"];
    const problem = schrodinger({
      domain: axes === 1 ? interval : [interval, interval],
      points,
      re: `exp(-${trap})*(1 + x)`,
      potential: trap,
      nonlinearity: g,
    });
    const sim = simulate(problem, verlet({ dt }));
    requireSame("NumPy", [...sim.step(steps).state.re], peer.re);
    return {
      time: bestOf(() => sim.step(steps).state) / steps,
      peers: [{ name: "NumPy", target: 2, time: (1e9 * peer.seconds) / steps }],
    };
  },
});

export const rows: SelfTimedRow[] = [
  stiffRow(
    "Robertson",
    "[1e4*y[1]*y[2] - 0.04*y[0], 0.04*y[0] - 1e4*y[1]*y[2] - 3e7*y[1]^2, 3e7*y[1]^2]",
    [1, 0, 0],
    1e11,
    1e-18,
  ),
  stiffRow("Van der Pol", "[y[1], 1000*(1 - y[0]^2)*y[1] - y[0]]", [2, 0], 2000, 1e-9),
  ...[1, 0].flatMap((g) => [splitStepRow(4096, 1, g, 500), splitStepRow(256, 2, g, 40)]),
];
