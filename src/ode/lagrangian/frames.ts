// Moving frames. A frame picks, for any points, the group element that puts them in a standard
// position; L at the moved points is then invariant under the group.
import { invalid } from "../../core/errors.js";
import { type Checked, choice, either, list, named, options } from "../../core/options.js";
import type { Node } from "../../formula/graph/node.js";
import { formula, vectorFormula } from "../../formula/options.js";
import type { Program } from "../../formula/program.js";
import type { OfState } from "../equations/system.js";
import { type Point, type Variables, WHERE } from "./variables.js";

/** A formula for each variable that moves. */
const byVariable = named(
  either("a formula, or a list of them", [formula<OfState>(), vectorFormula<OfState>()]),
);

export const symmetriesOption = named(
  either("a formula for each variable that moves, or a list of such", [
    byVariable,
    list(byVariable, 1, 100),
  ]),
);
export type Symmetries = Checked<typeof symmetriesOption>;

const ownFrame = options({
  /** The parameters of the normalising element, by name: formulas of the same names as L. */
  element: named(formula<OfState>()),
  /** Where the element takes each variable: formulas of one point and those parameters. */
  action: byVariable,
});

export const frameOption = either('"SE(2)", "SL(2)" or { element, action }', [
  choice(["SE(2)", "SL(2)"]),
  ownFrame,
]);

type Group = Checked<typeof ownFrame> & { readonly symmetries?: Symmetries };

/** Puts the first point at the origin and the second on the positive x axis. */
function euclidean([x, u]: readonly string[]): Group {
  const [dx, du] = [x, u].map((name) => `(${name}1 - ${name}0)`);
  return {
    element: {
      frameX: `${x}0`,
      frameU: `${u}0`,
      frameCos: `${dx} / hypot(${dx}, ${du})`,
      frameSin: `${du} / hypot(${dx}, ${du})`,
    },
    action: {
      [x]: `frameCos * (${x} - frameX) + frameSin * (${u} - frameU)`,
      [u]: `frameCos * (${u} - frameU) - frameSin * (${x} - frameX)`,
    },
    symmetries: {
      momentum: [{ [x]: 1 }, { [u]: 1 }],
      angularMomentum: { [x]: `-${u}`, [u]: x },
    },
  };
}

/** Puts the first point at x = 0, and the first two at u = 1. */
function projective([x, u, zeta]: readonly string[]): Group {
  const denominator = `(frameU + frameSlope * (${x} - frameX))`;
  return {
    element: { frameX: `${x}0`, frameU: `${u}0`, frameSlope: `(${u}1 - ${u}0) / (${x}1 - ${x}0)` },
    action: {
      [x]: `(${x} - frameX) / (frameU * ${denominator})`,
      [u]: `${u} / ${denominator}`,
      ...(zeta && { [zeta]: `${zeta} + frameSlope * ${u}^2 / ${denominator}` }),
    },
    symmetries: {
      energy: { [x]: -1 },
      dilation: { [x]: `-2 * ${x}`, [u]: `-${u}` },
      projective: { [x]: `-${x}^2`, [u]: `-${x} * ${u}`, ...(zeta && { [zeta]: `${u}^2` }) },
    },
  };
}

function namedGroup(group: string, { list }: Variables): Group {
  const names = list.map(({ name }) => name);
  const plane = group === "SE(2)";
  if (list.some(({ length }) => length) || names.length < 2 || names.length > (plane ? 2 : 3)) {
    throw invalid(
      WHERE,
      `${group} acts on the numbers x and u${plane ? "" : ", and optionally zeta"}, in that order ` +
        "and under any names. For other variables give a frame as { element, action }.",
    );
  }
  return plane ? euclidean(names) : projective(names);
}

export interface Frame {
  /** The generators of a group given by name. */
  readonly symmetries?: Symmetries;
  normalise(program: Program, points: readonly Point[], t: Node): Point[];
}

export function readFrame(given: Checked<typeof frameOption>, variables: Variables): Frame {
  const { element, action, symmetries }: Group =
    typeof given === "string" ? namedGroup(given, variables) : given;
  const clash = Object.keys(element).find((name) => Object.hasOwn(variables.state, name));
  if (clash) throw invalid(WHERE, `"${clash}" is a name in both start and frame.element.`);
  const parts = Object.entries(element).map(
    ([name, text]) => [name, variables.ofPoints(`frame.element.${name}`, text)] as const,
  );
  const act = variables.ofPoint("frame.action", action, Object.keys(element));
  return {
    symmetries,
    normalise(program, points, t) {
      const values = Object.fromEntries(
        parts.map(([name, trace]) => [name, trace(program, points, t)[0]]),
      );
      return points.map((point) => act(program, point, point, values));
    },
  };
}
