// The bottom of shallow-water MHD, as a height z(x). Kaptsov and Dorodnitsyn's b is -gravity z.
import { withWorkspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  choice,
  finite,
  leaf,
  optional,
  options,
  picked,
} from "../../core/options.js";
import type { Quantities } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { type AnyFormula, formula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { gaussRule } from "../../numerics/quadrature.js";

const PRESETS: readonly unknown[] = ["inclined", "parabolic", "logarithmic"];

export const bottomOption = picked(
  [
    formula(),
    /** slope · x */
    options({ type: choice(["inclined"]), slope: finite() }),
    /** curvature · (x - centre)² / 2 */
    options({ type: choice(["parabolic"]), curvature: finite(), centre: optional(finite(), 0) }),
    /** scale · ln(x - origin) */
    options({ type: choice(["logarithmic"]), scale: finite(), origin: optional(finite(), 0) }),
    leaf<never>(`of type ${PRESETS.join(", ")}, or a formula in x`, { not: {} }, () => false),
  ],
  (value) => (value ? PRESETS.indexOf(value.type) + 1 || 4 : 0),
);

/** The slope of the bottom at a node is `slope + curvature (x - centre)`. */
export interface Quadratic {
  readonly slope: number;
  readonly curvature: number;
  readonly centre: number;
}

export interface Bottom {
  readonly height: (program: Program, x: Node) => Node;
  readonly slope: (program: Program, x: Node) => Node;
  /** For a bottom with linear conservation laws. */
  readonly quadratic?: Quadratic;
  /** For any other: the mean slope between two places, and roughly its derivative by the second. */
  readonly chord?: (program: Program, from: Node, to: Node) => [Node, Node];
}

function quadraticBottom(given: Partial<Quadratic>): Bottom {
  const { slope = 0, curvature = 0, centre = 0 } = given;
  const quadratic = { slope, curvature, centre };
  return {
    height: (program, x) =>
      program.maths("slope * x + curvature * (x - centre)^2 / 2", { ...quadratic, x }),
    slope: (program, x) => program.maths("slope + curvature * (x - centre)", { ...quadratic, x }),
    quadratic,
  };
}

const logarithmicBottom = (scale: number, origin: number): Bottom => ({
  height: (program, x) => program.maths("scale * log(x - origin)", { scale, origin, x }),
  slope: (program, x) => program.maths("scale / (x - origin)", { scale, origin, x }),
  chord: (program, from, to) => {
    const r = program.maths("from - origin", { from, origin });
    const names = { scale, r, ratio: program.div(program.sub(to, from), r) };
    return [
      program.maths("scale / r * (ratio == 0 ? 1 : log1p(ratio) / ratio)", names),
      program.maths("-scale / (r^2 * (2 + ratio) * (1 + ratio / 1.2))", names),
    ];
  },
});

/**
 * The difference quotient is 0 / 0 for fluid at rest, and loses digits near it. Gauss's rule on
 * the slope takes over wherever the two agree to the rounding of the heights.
 */
function formulaBottom(shape: UserFormula, incline: UserFormula | undefined): Bottom {
  const height: Bottom["height"] = (program, x) => shape.value(program, { x });
  const slope: Bottom["slope"] = (program, x) =>
    incline ? incline.value(program, { x }) : gradient(program, height(program, x), [x])[0];
  const chord: Bottom["chord"] = (program, from, to) => {
    const { nodes, weights } = gaussRule(3);
    const span = program.sub(to, from);
    const places = Array.from(nodes, (c) => program.maths("from + c * span", { from, c, span }));
    const slopes = places.map((x) => slope(program, x));
    const mean = program.sum(slopes.map((z, i) => program.mul(program.constant(weights[i]), z)));
    const names = { to, span, mean, a: height(program, from), b: height(program, to) };
    const agree = program.maths(
      "abs(b - a - mean * span) <= 1e-15 * (abs(a) + abs(b) + abs(mean * to))",
      names,
    );
    const quotient = program.maths("(b - a) / span", names);
    const bend = incline?.callback ? program.zero : gradient(program, slopes[1], [places[1]])[0];
    return [program.select(agree, mean, quotient), program.mul(program.constant(0.5), bend)];
  };
  return { height, slope, chord };
}

export function readBottom(
  where: string,
  given: Checked<typeof bottomOption>,
  incline: AnyFormula | undefined,
  parameters: Quantities,
): Bottom {
  const read = (what: string, text: AnyFormula): UserFormula =>
    new UserFormula(text, { where, what, variables: { x: "number" }, parameters });
  if (typeof given === "string" || typeof given === "function")
    return formulaBottom(
      read("bottom", given),
      incline === undefined ? undefined : read("bottomSlope", incline),
    );
  if (incline !== undefined) throw invalid(where, "bottomSlope needs a bottom that is a formula.");
  if (typeof given === "number") return quadraticBottom({});
  return given.type === "logarithmic"
    ? logarithmicBottom(given.scale, given.origin)
    : quadraticBottom(given);
}

/** From x to the height and the slope. */
const surveys = new WeakMap<Bottom, Program>();

/** The height and the slope at some places. */
export function surveyBottom(
  bottom: Bottom,
  x: Float64Array,
  parameters: Quantities,
): Float64Array[] {
  const program = surveys.get(bottom) ?? new Program();
  if (!surveys.has(bottom)) {
    const place = program.input();
    for (const part of [bottom.height, bottom.slope]) program.output([part(program, place)]);
    surveys.set(bottom, program);
  }
  return withWorkspace((memory) => {
    const results = [0, 1].map(() => memory.block(x.length));
    program.link(memory, "rows", [memory.block(x), ...results], parameters).call(x.length);
    return results.map((block) => block.read());
  });
}
