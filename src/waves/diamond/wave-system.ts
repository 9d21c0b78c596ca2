// The wave equation as a first-order system in z = (u, u_t, u_x).
import type { Start } from "../../core/types.js";
import { isValues } from "../../formula/options.js";
import { UserFormula } from "../../formula/user-formula.js";
import {
  constantSpeedSquared,
  requireAxes,
  requireFeatures,
  requireWaveStable,
} from "../wave/limits.js";
import { fieldFormula, sampleSpeedSquared } from "../wave/sample.js";
import { secondLevelWarnings } from "../wave/split.js";
import type { WaveEquation } from "../wave/types.js";
import { WaveFields } from "../wave/wave-fields.js";
import { exactValues, fieldProfile, withDerivatives } from "./profile.js";
import type { Condition, FirstOrderSystem, Wall } from "./system.js";

const where = "diamond";
/** At a Courant number of 1 the scheme is only marginally stable. */
const LARGEST_COURANT = 1 - 1e-9;

// prettier-ignore
const CONDITIONS = {
  dirichlet: [["z", 0], ["z", 1], ["x", 2]],
  neumann: [["z", 2], ["t", 2], ["x", 1]],
  phantom: [["z", 0], ["z", 1], ["z", 2], ["x", 1], ["x", 2], ["t", 2]],
} satisfies Record<string, Condition[]>;

export function waveSystem(equation: WaveEquation, start: Start, dt: number): FirstOrderSystem {
  const { lattice, potential, given } = equation;
  requireFeatures(where, equation, ["boundaryValues"]);
  requireAxes(where, equation, 1);
  const [axis] = lattice.axes;
  const c2 = constantSpeedSquared(where, sampleSpeedSquared(equation, start.parameters));
  const largestDt = (LARGEST_COURANT * axis.spacing) / Math.sqrt(c2);
  requireWaveStable(where, equation, dt, largestDt, "a wave must cross less than a cell in a step");

  const [u, ut] = (["u", "ut"] as const).map((name) => {
    const source = given[name];
    return source === undefined || isValues(source)
      ? undefined
      : fieldFormula(equation, name, source);
  });
  const profiles = (fractions: readonly number[], derivatives: number): Float64Array[][] => [
    fieldProfile(axis, start, "u", u, fractions, derivatives + 1),
    fieldProfile(axis, start, "ut", ut, fractions, derivatives),
  ];
  return {
    axis,
    fields: ["u", "ut"],
    K: Float64Array.of(0, -1 / c2, 0, 1 / c2, 0, 0, 0, 0, 0),
    L: Float64Array.of(0, 0, 1, 0, 0, 0, -1, 0, 0),
    gradient: (g, z) => [potential.slope(g, z[0]), g.mul(g.constant(1 / c2), z[1]), g.neg(z[2])],
    parameters: start.parameters,
    initial: (fractions) => {
      const [[value, slope], [rate]] = profiles(fractions, 0);
      return [value, rate, slope];
    },
    phantom: {
      conditions: CONDITIONS.phantom,
      values: (fractions) => {
        const [[value, slope, bend], [rate, twist]] = profiles(fractions, 1);
        return [value, rate, slope, twist, bend, twist];
      },
    },
    exact: (x, t) =>
      exactValues([u], x, t, start.parameters, (g, args, [formula]) => [
        ...withDerivatives(g, formula, args, "t", dt / 16).slice(0, 2),
        withDerivatives(g, formula, args, "x", axis.spacing / 32)[1],
      ]),
    walls: axis.periodic ? undefined : [0, 1].map((side) => wall(equation, start, side, c2, dt)),
    stepIsStable: true,
    warnings: secondLevelWarnings(equation, start),
    // The scheme has u_x itself, where the problem's energy has only differences of order 2.
    energy: (memory, z) => {
      const fields = new WaveFields(equation, memory, start);
      const [u, ut, ux] = z.map((block) => block.part(-lattice.origin));
      return fields.integral("diamond energy", { u, ut, ux }, (g) =>
        g.maths("(ut^2 / c2 + ux^2) / 2 + V", {
          ut: g.field("ut")(),
          ux: g.field("ux")(),
          c2: g.speedSquared,
          V: potential.value(g, g.field("u")()),
        }),
      );
    },
  };
}

/** The formulas in t for the two ends, if there are any. */
export const boundaryFormulas = ({ given }: WaveEquation): UserFormula[] | undefined =>
  given.boundaryValues?.map(
    (source, side) =>
      new UserFormula(source, {
        where: "wave",
        what: `boundaryValues[${side}]`,
        variables: { t: "number" },
        parameters: given.parameters,
      }),
  );

function wall(equation: WaveEquation, start: Start, side: number, c2: number, dt: number): Wall {
  const dirichlet = equation.lattice.ends[side] === "dirichlet";
  const formula = boundaryFormulas(equation)?.[side];
  const held = dirichlet ? start.state.u[side * (equation.lattice.count - 1)] : 0;
  return {
    conditions: dirichlet ? CONDITIONS.dirichlet : CONDITIONS.neumann,
    values: (g, t) => {
      const [value, rate, bend] = formula
        ? withDerivatives(g, formula, { t }, "t", dt / 16)
        : [g.constant(held), g.zero, g.zero];
      if (!dirichlet) return [value, rate, rate];
      return [value, rate, g.add(g.div(bend, g.constant(c2)), equation.potential.slope(g, value))];
    },
  };
}
