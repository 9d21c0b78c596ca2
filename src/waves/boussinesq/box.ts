// The box scheme for the Boussinesq equation, and what every scheme of three levels shares. Each
// is solved for an acceleration, whose right side is a second difference, so that rounding does
// not move the mass.
import { kernels, Sawtooth } from "../../../bindings/generated/waves-line.js";
import type { Routine } from "../../../bindings/record.js";
import { once } from "../../core/once.js";
import type { Stepper } from "../../core/types.js";
import { type FactoredOperator, symmetricOperator } from "../dispersive/circulant.js";
import type { Convergence, Field, Names, PeriodicLine } from "../dispersive/periodic-line.js";
import { type BoxOptions, requireForms } from "../dispersive/preissman.js";
import { givenLevel, oneStep, threeLevels } from "../dispersive/steppers.js";
import { energyMeter } from "./energy.js";

/** operator(x) = Y(fixed + spread) / dx², where `spread` is a formula of f = `flux`, one of x. */
export interface Acceleration {
  readonly operator: FactoredOperator;
  readonly fixed: string;
  readonly spread: string;
  readonly flux: string;
  /** Among them `u`, the level that the step starts from. The formulas also know k = 1 / dx². */
  readonly names: Names & { readonly u: Field };
}

type Settings = Convergence & { readonly dt: number };

/** Leaves x in the state "acceleration", where it is the next guess. */
export function accelerate(
  line: PeriodicLine,
  settings: Settings,
  system: Acceleration,
): Routine[] {
  const x = line.state("acceleration");
  const [fixed, f] = [line.scratch("fixed"), line.scratch("flux")];
  const k = 1 / (line.dx * line.dx);
  const names = { ...system.names, k };
  const unknown = { x, reference: names.u, weight: settings.dt * settings.dt };
  return [
    line.assign(fixed, `k * Y(${system.fixed})`, names),
    line.iterate(unknown, settings, (trial) => [
      line.assign(f, system.flux, { ...names, x }),
      line.assign(trial, `fixed + k * Y(${system.spread})`, { ...names, fixed, f }),
      line.solve(trial, trial, system.operator),
    ]),
  ];
}

/** M + (dt²/4) (Y²/dx⁴ - Y M/dx²), where M = 1 + Y/4. */
function boxOperator({ dx }: PeriodicLine, dt: number): FactoredOperator {
  const r = (dt / dx) * (dt / dx) * 0.25;
  return symmetricOperator(r - 0.25, r / (dx * dx) - r / 4);
}

/**
 * ut = 2 rate - ut. The box does not see a sawtooth in ut, which this rule would let grow
 * without bound on an even grid; so the rate loses its own, and that of ut only changes sign.
 */
function reflect(line: PeriodicLine, ut: Field, rate: Field): Routine[] {
  const { memory, size } = line;
  const smooth = (): Routine =>
    memory.routine(kernels().dropSawtooth, Sawtooth, { size, field: rate });
  return [...(size % 2 ? [] : [smooth()]), line.assign(ut, "2*rate - ut", { rate, ut })];
}

/** Equation 9 of Huang, Zeng and Qin, in u and ut. */
function boxStep(
  line: PeriodicLine,
  settings: Settings,
  u: Field,
  ut: Field,
  h: number,
): Routine[] {
  const [middle, rate] = [line.scratch("middle"), line.scratch("rate")];
  const half = h / 2;
  return [
    line.assign(middle, "u + h * rate", { u, h: half, rate: ut }),
    ...accelerate(line, settings, {
      operator: boxOperator(line, h),
      fixed: "M(u) - k * Y(u)",
      spread: "(f + at(f, -1))/2",
      flux: "flux(A(u)/2 + weight * A(x))",
      names: { u: middle, weight: (h * h) / 8 },
    }),
    line.assign(rate, "u + h * rate", { u: ut, h: half, rate: line.state("acceleration") }),
    line.assign(u, "u + h * rate", { u, h, rate }),
    ...reflect(line, ut, rate),
  ];
}

/**
 * A scheme u+ = 2 u - u- + dt² x, whose `first` step moves u in place. It carries ut along by the
 * trapezoidal rule, and measures the energy halfway between the present level and the next.
 */
export function secondDifferences(
  line: PeriodicLine,
  settings: Settings,
  first: (u: Field, ut: Field) => readonly Routine[],
  system: (far: Field, near: Field) => Acceleration,
): Stepper {
  const { dt } = settings;
  const { state } = line.start;
  const [u, ahead, rate] = ["u", "ahead", "rate"].map((name) => line.scratch(name));
  const ut = line.state("ut", state.ut);
  const leap = (far: Field, near: Field): Routine[] => [
    ...accelerate(line, settings, system(far, near)),
    line.assign(far, "near + ((near - far) + square * x)", {
      near,
      far,
      square: dt * dt,
      x: line.state("acceleration"),
    }),
  ];
  const stepper = threeLevels(line, {
    dt,
    initial: { u: state.u },
    given: givenLevel(line, dt),
    first: (level) => first(level.u, line.scratch("ahead", state.ut)),
    leap: ({ u: far }, { u: near }, h) => {
      const carry = [
        line.assign(rate, "k * (near - far)", { k: 1 / dt, near, far }),
        ...reflect(line, ut, rate),
      ];
      return h > 0 ? [...carry, ...leap(far, near)] : [...leap(far, near), ...carry];
    },
    observe: (present, next) => [line.copy(u, present.u), line.copy(ahead, next.u)],
    output: { u, ut },
  });
  const meter = once(() => energyMeter(line));
  return {
    ...stepper,
    invariants: ({ u: a }) => {
      const b = ahead.read();
      const middle = a.map((x, i) => (x + b[i]) / 2);
      const rates = a.map((x, i) => (b[i] - x) / dt);
      return { energy: meter()(middle, rates) };
    },
  };
}

export function boussinesqBox(line: PeriodicLine, box: BoxOptions): Stepper {
  requireForms("boussinesq", box, ["oneStep", "threeLevel"]);
  const { dt } = box;
  if (box.form === "threeLevel") {
    // Equation 8, the fifteen-point scheme.
    const first = (u: Field, ut: Field): Routine[] => boxStep(line, box, u, ut, dt);
    return secondDifferences(line, box, first, (far, u) => ({
      operator: boxOperator(line, dt),
      fixed: "M(u) - k * Y(u)",
      spread: "(f + at(f, -1))/4",
      flux: "flux(A(3*u - far + square * x)/4) + flux(A(u + far)/4)",
      names: { u, far, square: dt * dt },
    }));
  }
  const { state } = line.start;
  const [u, ut] = [line.state("u", state.u), line.state("ut", state.ut)];
  return oneStep(line, { dt, step: (h) => boxStep(line, box, u, ut, h), output: { u, ut } });
}
