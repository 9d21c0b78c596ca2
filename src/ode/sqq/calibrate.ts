// The constants of the time transformation, from the state at the start.
import type { Block } from "../../../bindings/block.js";
import { Control } from "../../../bindings/generated/ode-sqq.js";
import { invalid } from "../../core/errors.js";

/** The paper's a and b, which suit a sigma that starts in `USUAL`. */
const PAPER_BOUNDS = [1e-6, 100];
const USUAL = [1e-5, 10];
/**
 * Default bounds over sigma at the start. Much below this depth, the steps towards a blow-up
 * would be too many to wait for.
 */
const DEPTH = 1e-7;
const HEIGHT = 1e4;

export interface Calibration {
  /** H - H0 and W at the start, under the present constants. */
  readonly measure: () => { excess: number; density: number };
  readonly energy: Block;
  readonly control: Block;
  readonly bounds: ArrayLike<number> | undefined;
  readonly depth: number | undefined;
  readonly height: number | undefined;
  readonly literal: boolean;
  readonly dt: number | undefined;
  readonly dtau: number | undefined;
}

/** Bounds that leave room on both sides of sigma at the start, whatever the units. */
function boundsAround(sigma: number, depth: number, height: number): number[] {
  if (sigma === Infinity) return PAPER_BOUNDS;
  const isUsual = sigma >= USUAL[0] && sigma <= USUAL[1];
  return [depth * sigma, Math.max(height * sigma, isUsual ? PAPER_BOUNDS[1] : HEIGHT * sigma)];
}

/** Fills `energy` and `control`, and returns any warnings. */
export function calibrate(calibration: Calibration): string[] {
  const {
    measure,
    energy,
    control,
    bounds,
    depth = DEPTH,
    height = 0,
    literal,
    dt,
    dtau,
  } = calibration;
  energy.set(0, measure().excess);
  const { density } = measure();
  if (!Number.isFinite(energy.get(0)) || !Number.isFinite(density))
    throw invalid("sqq", "at the start, H must be finite, and sigma finite and above 0.");
  const raw = density > 0 ? 1 / Math.sqrt(density) : Infinity;
  const [a, b] = Array.from(bounds ?? (literal ? PAPER_BOUNDS : boundsAround(raw, depth, height)));
  const sigma = 1 / (1 / Math.sqrt(raw * raw + a * a) + 1 / b);
  control.set(Control.LowerBound, a);
  control.set(Control.UpperBound, b);
  control.set(Control.Step, dtau ?? (dt as number) / sigma);
  if (raw > a && raw < b) return [];
  return [
    `sqq: sigma starts at its ${raw <= a ? `lower bound ${a}` : `upper bound ${b}`}, so the step will ` +
      `hardly adapt. ${literal ? "Widen adaptive.bounds, or give dt and no bounds" : "Give adaptive.sigma"}.`,
  ];
}

export function boundedStepWarnings(steps: number, control: Block): string[] {
  if (steps === 0) return [];
  return [
    `sqq: in ${steps} steps sigma was held at its lower bound ${control.get(Control.LowerBound).toPrecision(3)}, so an ` +
      "encounter may not have been resolved. Check the energy, or give lower adaptive.bounds.",
  ];
}
