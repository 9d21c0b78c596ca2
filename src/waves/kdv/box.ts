// The box scheme for KdV in u alone: equations 4.13 to 4.15 of Wang, Wang and Qin. They are solved
// for the rate of change, whose right side is a difference, so that rounding does not move the mass.
import type { Routine } from "../../../bindings/record.js";
import type { Stepper } from "../../core/types.js";
import type { Field, PeriodicLine } from "../dispersive/periodic-line.js";
import type { BoxOptions } from "../dispersive/preissman.js";
import { givenLevel, oneStep, threeLevels } from "../dispersive/steppers.js";
import { dispersion, SHORT_RUNS, solveBox } from "./box-operator.js";
import { cellForms } from "./cell-forms.js";

function eightPoint(line: PeriodicLine, box: BoxOptions, u: Field, h: number): Routine[] {
  const rate = line.state("rate");
  const mean = line.scratch("mean");
  return [
    line.assign(mean, "A(u)/2", { u }),
    ...solveBox(line, box, h, {
      x: rate,
      reference: u,
      weight: h,
      fixed: "d * B(B(B(u)))",
      scale: 4 / line.dx,
      flux: box.flux === "implicit" ? "flux(mean + quarter * A(x))" : "flux(mean)",
      names: { u, mean, d: -8 * dispersion(line), quarter: h / 4 },
    }),
    line.assign(u, "u + h * rate", { u, h, rate }),
  ];
}

function twelvePoint(
  line: PeriodicLine,
  box: BoxOptions,
  far: Field,
  near: Field,
  h: number,
): Routine[] {
  const [rate, both] = [line.state("rate"), line.scratch("both")];
  return [
    line.assign(both, "far + near", { far, near }),
    ...solveBox(line, box, h, {
      x: rate,
      reference: near,
      weight: 2 * h,
      fixed: "d * B(B(B(both))) - k * A(B(flux(A(both)/4)))",
      scale: 2 / line.dx,
      flux: "flux(A(both)/4 + half * A(x))",
      names: { both, d: -4 * dispersion(line), k: 2 / line.dx, half: h / 2 },
    }),
    line.assign(far, "u + h * rate", { u: far, h: 2 * h, rate }),
  ];
}

export function kdvBox(line: PeriodicLine, box: BoxOptions): Stepper {
  const { dt, form } = box;
  if (form === "oneStep") {
    const u = line.state("u", line.start.state.u);
    const blowUp = box.flux === "implicit" ? undefined : SHORT_RUNS;
    return oneStep(line, { dt, step: (h) => eightPoint(line, box, u, h), output: { u }, blowUp });
  }
  if (form !== "threeLevel") return cellForms(line, box);
  const u = line.scratch("u");
  return threeLevels(line, {
    dt,
    initial: line.start.state,
    given: givenLevel(line, dt),
    first: (level) => eightPoint(line, box, level.u, dt),
    leap: (far, near, h) => twelvePoint(line, box, far.u, near.u, h),
    observe: (present) => [line.copy(u, present.u)],
    output: { u },
  });
}
