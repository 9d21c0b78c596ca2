// A trial of the step itself, for what no conserved quantity shows: some steps that the run has
// taken are taken again at half the size, on a copy.
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import type { Fields } from "../types.js";
import { changeOf, type Departure, magnitude } from "./drift.js";

/** The steps after which the two are compared: unevenly, so that no period can hide a difference. */
const LOOKS = [2, 7, 19, 29];
/** A field is judged by how far it moves, but by no less than this part of its size. */
const AT_REST = 0.1;
/** A field below this part of the largest may be all rounding. */
const NEGLIGIBLE = 1e-9;

/**
 * The field that `count` steps from the present grid point and twice as many half steps take
 * furthest apart, and by what part of its motion. Nothing if a step fails.
 */
export function halvingError(
  runner: StepRunner,
  direction: number,
  count: number,
): Departure | undefined {
  const { snapshots, index, dt, stepper } = runner;
  const looks = [...LOOKS.filter((steps) => steps < count), count];
  const observe = (at?: number): Fields =>
    stepper.observe ? snapshots.onCopy("ahead", () => runner.observe(at)) : runner.observe(at);
  const follow = (go: (from: number, to: number) => Fields): Fields[] =>
    snapshots.onCopy("look", () => looks.map((to, k) => go(looks[k - 1] ?? 0, to)));
  const h = (direction * dt) / 2;
  try {
    const first = observe(index);
    const whole = follow((from, to) => {
      runner.run(stepper.advance, index + direction * from, direction, to - from, Infinity);
      return observe(index + direction * to);
    });
    const halves = follow((from, to) => {
      for (let k = 2 * from; k < 2 * to; k++) runner.sideStep(h, k * h);
      return observe();
    });
    const names = Object.keys(first);
    const motions = names.map((name) => {
      const moved = [...whole, ...halves].map((state) => changeOf(first[name], state[name]));
      return Math.max(...moved, (AT_REST * magnitude(first[name])) / Math.sqrt(first[name].length));
    });
    const floor = NEGLIGIBLE * Math.max(...motions);
    return names
      .map((name, i) => {
        const gap = Math.max(...whole.map((state, k) => changeOf(state[name], halves[k][name])));
        return { name, part: gap / Math.max(motions[i], floor) || 0 };
      })
      .reduce((worst, next) => (next.part > worst.part ? next : worst));
  } catch (error) {
    if (error instanceof StepFailure) return undefined;
    throw error;
  }
}
