// The box scheme for KdV in the sums q = A u over cells: equations 3.3 and 4.1 to 4.6 of Wang, Wang
// and Qin. Here p is B phi together with the jump of phi, which removes their constant vector.
import { kernels, RunningSum } from "../../../bindings/generated/waves-line.js";
import type { Routine } from "../../../bindings/record.js";
import { invalid } from "../../core/errors.js";
import type { Stepper } from "../../core/types.js";
import type { FactoredOperator } from "../dispersive/circulant.js";
import type { Field, Names, PeriodicLine } from "../dispersive/periodic-line.js";
import type { BoxOptions } from "../dispersive/preissman.js";
import { givenLevel, oneStep, runAhead, threeLevels } from "../dispersive/steppers.js";
import { SHORT_RUNS, solveBox } from "./box-operator.js";

/** A = S + 1, whose inverse is an alternating running sum. */
const CELL_SUM: FactoredOperator = {
  factors: [{ direction: 1, a1: -1, a2: 0 }],
  shift: 1,
  ofConstant: 2,
};

const cellSums = (u: Float64Array): Float64Array => u.map((x, i) => x + u[(i + 1) % u.length]);

/** Equations 4.1 and 4.4. It leaves z, the sum of the old and the new q, in the scratch "z". */
function stepPq(line: PeriodicLine, box: BoxOptions, p: Field, q: Field, h: number): Routine[] {
  const z = line.scratch("z");
  const half = line.dx / 2;
  return [
    line.assign(z, "2 * q", { q }),
    ...solveBox(line, box, h, {
      x: z,
      reference: q,
      weight: 1,
      fixed: "A(A(A(q + p/half)))",
      scale: (4 * h) / line.dx,
      flux: box.flux === "implicit" ? "A(flux(x/4))" : "A(flux(q/2))",
      names: { p, q, half },
    }),
    line.assign(p, "half * z - p", { half, z, p }),
    line.assign(q, "z - q", { z, q }),
  ];
}

const TWO_FLUXES = {
  implicit: "flux((x - z)/4) + flux(z/4)",
  lagged: "flux(near/2) + flux(far/2)",
  unstable: "flux(near/2) + flux(z/4)",
};

/** Equations 4.2, 4.3, 4.5 and 4.6: overwrites z with the next one. */
function stepZ(
  line: PeriodicLine,
  box: BoxOptions,
  z: Field,
  h: number,
  levels?: Names,
): Routine[] {
  const x = line.scratch("two z");
  return [
    line.assign(x, "2 * q", { q: z }),
    ...solveBox(line, box, h, {
      x,
      reference: z,
      weight: 1,
      fixed: "2 * A(A(A(z)))",
      scale: (4 * h) / line.dx,
      flux: `A(${TWO_FLUXES[box.flux]})`,
      names: { z, ...levels },
    }),
    line.assign(z, "z - q", { z: x, q: z }),
  ];
}

/** The whole box, by the elimination 3.8 to 3.11: p and q first, then u, v, phi and w from them. */
function fullBox(line: PeriodicLine, box: BoxOptions, p: Field, q: Field): Stepper {
  const { memory, size, dx, start } = line;
  const delta = start.parameters.delta as number;
  const [u, v, w, phi] = ["u", "v", "w", "phi"].map((name) => line.state(name));
  const [right, both, newPhi, z] = ["right", "both", "phi", "z"].map((name) => line.scratch(name));
  const integrate = (to: Field): Routine =>
    memory.routine(kernels().runningSum, RunningSum, { size, from: p, to, start: box.pin ?? 0 });
  const solveCells = (to: Field, text: string, names: Names): Routine[] => [
    line.assign(right, text, names),
    line.solve(to, right, CELL_SUM),
  ];
  const k = (2 * delta) / dx;
  line.write(u, start.state.u);
  runAhead(line, [integrate(phi), ...solveCells(v, "k * B(u)", { k, u })]);
  const step = (h: number): Routine[] => [
    ...stepPq(line, box, p, q, h),
    line.solve(both, z, CELL_SUM),
    line.assign(u, "z - q", { z: both, q: u }),
    ...solveCells(both, "k * B(u)", { k, u: both }),
    line.assign(v, "z - q", { z: both, q: v }),
    integrate(newPhi),
    ...solveCells(both, "k * B(v) + A(newPhi - phi)/h + 4*flux(z/4)", {
      k,
      v: both,
      newPhi,
      phi,
      h,
      z,
    }),
    line.assign(w, "z - q", { z: both, q: w }),
    line.copy(phi, newPhi),
  ];
  const stepper = oneStep(line, { dt: box.dt, step, output: { u } });
  return {
    ...stepper,
    diagnostics: (state, t) => ({
      ...stepper.diagnostics?.(state, t),
      phi: phi.read(),
      v: v.read(),
      w: w.read(),
    }),
  };
}

export function cellForms(line: PeriodicLine, box: BoxOptions): Stepper {
  const { dt, form } = box;
  if (line.size % 2 === 0) {
    throw invalid(
      line.where,
      `the form "${form}" needs an odd number of points; there are ${line.size}. ` +
        "The default form gives the same u on any number.",
    );
  }
  const sums = cellSums(line.start.state.u);
  const increments = sums.map((x) => (x * line.dx) / 2);
  const u = line.scratch("u");
  const shared = { dt, output: { u }, blowUp: box.flux === "implicit" ? undefined : SHORT_RUNS };
  const firstStep = (q: Field): Routine[] =>
    stepPq(line, box, line.scratch("p", increments), q, dt);
  if (form === "q") {
    const [z, given] = [line.scratch("z"), givenLevel(line, dt)];
    return threeLevels(line, {
      ...shared,
      initial: { q: sums },
      given: given && { q: cellSums(given.u) },
      first: ({ q }) => firstStep(q),
      leap: ({ q: far }, { q: near }, h) => [
        line.assign(z, "far + near", { far, near }),
        ...stepZ(line, box, z, h, { far, near }),
        line.assign(far, "z - q", { z, q: near }),
      ],
      observe: ({ q }) => [line.solve(u, q, CELL_SUM)],
    });
  }
  const q = line.state("q", sums);
  const observe = (): Routine[] => [line.solve(u, q, CELL_SUM)];
  if (form === "z") {
    const z = line.state("z");
    runAhead(line, [...firstStep(line.scratch("q", sums)), line.copy(z, line.scratch("z"))]);
    const flip = line.assign(q, "z - q", { z, q });
    const step = (h: number): Routine[] =>
      h > 0 ? [flip, ...stepZ(line, box, z, h)] : [...stepZ(line, box, z, h), flip];
    return oneStep(line, { ...shared, step, observe });
  }
  const p = line.state("p", increments);
  if (form === "full") return fullBox(line, box, p, q);
  return oneStep(line, { ...shared, step: (h) => stepPq(line, box, p, q, h), observe });
}
