// What acts on each molecule by itself: a uniform electric field, and the user's potential.
import { TRAITS } from "../../../bindings/generated/atoms-molecules.js";
import type { Quantities } from "../../core/types.js";
import { dependsOn, gradient } from "../../formula/graph/derivatives.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { sum } from "../../numerics/sums.js";
import { AXES, triples, Vectors } from "../../rigid/vectors.js";
import { weightedSum } from "../system.js";
import type { Shape } from "./model.js";

const ENTRIES = AXES.flatMap((i) => AXES.map((j) => `R${i + 1}${j + 1}`));

/** What the program reads of a species: its charge, its dipole along the axes, and those axes. */
export function traitsOf({ sites, arms, axes }: Shape): number[] {
  const charges = Float64Array.from(sites, ({ charge }) => charge);
  return [sum(charges), ...weightedSum(charges, arms), ...axes];
}

const TIME_PORT = 3;

export const isDriven = (outside: Program): boolean =>
  dependsOn(outside.outputs, [outside.entry(TIME_PORT, 0)]);

/** The `outside` formula of assembly/atoms/molecules/loads.ts. */
export function outsideProgram(
  potential: AnyFormula | undefined,
  hasField: boolean,
  parameters: Quantities,
): Program | undefined {
  if (potential === undefined && !hasField) return undefined;
  const g = new Program();
  const v = new Vectors(g);
  const [attitude, [charge, ...traits], place] = [9, TRAITS, 3].map((length) => g.inputs(length));
  const t = g.uniform();
  const [rows, [dipole, ...axes]] = [triples(attitude), triples(traits)];
  const moment = v.add(
    v.scale(charge, place),
    rows.map((row) => v.dot(row, dipole)),
  );
  let energy = hasField ? g.neg(v.dot(v.parameter("field"), moment)) : g.zero;
  if (potential !== undefined) {
    const R = rows.flatMap((row) => axes.map((axis) => v.dot(axis, row)));
    const [x, y, z] = place;
    const scalars = { x, y, z, t, ...Object.fromEntries(ENTRIES.map((name, k) => [name, R[k]])) };
    const parsed = new UserFormula(potential, {
      where: "molecules",
      what: "potential",
      variables: {
        R: 9,
        ...Object.fromEntries(Object.keys(scalars).map((name) => [name, "number"])),
      },
      order: ["x", "y", "z", "R", "t"],
      parameters,
    });
    if (parsed.callback) throw parsed.callback.notDifferentiable();
    energy = g.add(energy, parsed.value(g, { R, ...scalars }));
  }
  const [slope, ...slopes] = triples(gradient(g, energy, [...place, ...attitude]));
  const torques = AXES.map((k) =>
    v.cross(
      slopes.map((row) => row[k]),
      rows.map((row) => row[k]),
    ),
  );
  g.output([energy, ...v.scale(-1, slope), ...v.add(...torques)]);
  return g;
}
