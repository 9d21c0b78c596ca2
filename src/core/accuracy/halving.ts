// A trial of the step itself, for what no conserved quantity shows: some steps that the run has
// taken are taken again at half the size, on a copy.
import { StepFailure, type StepRunner } from "../stepping/runner.js";
import type { Fields } from "../types.js";
import { changeOf } from "./drift.js";

/** The states are compared this many times, so that no field is judged as it passes through 0. */
const LOOKS = 4;
/** A field below this part of the largest may be all rounding. */
const NEGLIGIBLE = 1e-9;
/** A field is judged by how far it moves, but by no less than this part of its size. */
const AT_REST = 0.1;

const maxNorm = (values: Float64Array): number =>
  values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/**
 * The field that `count` steps from the present grid point and twice as many half steps leave
 * furthest apart, and by what part of its motion. Nothing if a step fails.
 */
export function halvingError(
  runner: StepRunner,
  direction: number,
  count: number,
): { name: string; part: number } | undefined {
  const { snapshots, index, dt, stepper } = runner;
  const sizes: Record<string, number> = {};
  let first: Fields | undefined;
  const observe = (at?: number): Fields => {
    const state = snapshots.onCopy("ahead", () => runner.observe(at));
    first ??= state;
    for (const name in state) {
      const moved = changeOf(first[name], state[name]);
      sizes[name] = Math.max(sizes[name] ?? 0, moved, AT_REST * maxNorm(state[name]));
    }
    return state;
  };
  const h = (direction * dt) / 2;
  const stride = Math.ceil(count / LOOKS);
  try {
    const whole = snapshots.onCopy("look", () => {
      let state = observe(index);
      for (let done = 0; done < count; done += stride) {
        const [from, steps] = [index + direction * done, Math.min(stride, count - done)];
        runner.run(stepper.advance, from, direction, steps, direction * Infinity);
        state = observe(from + direction * steps);
      }
      return state;
    });
    const halves = snapshots.onCopy("look", () => {
      for (let k = 0; k < 2 * count; k++) runner.sideStep(h, k * h);
      return observe();
    });
    const floor = NEGLIGIBLE * Math.max(...Object.values(sizes));
    return Object.keys(whole)
      .map((name) => {
        const size = Math.max(sizes[name], floor);
        return { name, part: changeOf(whole[name], halves[name]) / size || 0 };
      })
      .reduce((worst, next) => (next.part > worst.part ? next : worst));
  } catch (error) {
    if (error instanceof StepFailure) return undefined;
    throw error;
  }
}
