// The constants of the time transformation, from the state at the start.
import type { Block } from "../../../bindings/block.js";
import { Control } from "../../../bindings/generated/ode-sqq.js";
import { invalid } from "../../core/errors.js";

/** The paper's a and b. */
export const DEFAULT_BOUNDS = [1e-6, 100];
/** Within this factor of a bound, sigma follows the state poorly. */
const MARGIN = 10;

export interface Calibration {
  /** H - H0 and W at the start, under the present constants. */
  readonly measure: () => { excess: number; density: number };
  readonly energy: Block;
  readonly control: Block;
  readonly bounds: ArrayLike<number>;
  readonly literal: boolean;
  readonly dt: number | undefined;
  readonly dtau: number | undefined;
}

/** Fills `energy` and `control`, and returns any warnings. */
export function calibrate(calibration: Calibration): string[] {
  const { measure, energy, control, bounds, literal, dt, dtau } = calibration;
  energy.set(0, measure().excess);
  const { density } = measure();
  if (!Number.isFinite(energy.get(0)) || !Number.isFinite(density))
    throw invalid("sqq", "at the start, H must be finite, and sigma finite and above 0.");
  const [a, b] = [bounds[0], bounds[1]];
  const isInside = (sigma: number): boolean => sigma >= MARGIN * a && sigma <= b / MARGIN;
  let raw = density > 0 ? 1 / Math.sqrt(density) : Infinity;
  let gain = 1;
  if (!literal && density > 0 && !isInside(raw)) {
    // A constant factor on sigma changes only where the bounds lie: put it midway between them.
    gain = 1 / (a * b * density);
    raw = Math.sqrt(a * b);
  }
  const sigma = 1 / (1 / Math.sqrt(raw * raw + a * a) + 1 / b);
  control.set(Control.Gain, gain);
  control.set(Control.Step, dtau ?? (dt as number) / sigma);
  if (raw > a && raw < b) return [];
  return [
    `sqq: sigma starts at its ${raw <= a ? `lower bound ${a}` : `upper bound ${b}`}, so the step will ` +
      `hardly adapt. ${literal ? "Widen adaptive.bounds, or give dt and no bounds" : "Give adaptive.sigma"}.`,
  ];
}
