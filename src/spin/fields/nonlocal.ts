// The part of a generator that is a formula of all the spins at once.
import type { Routine } from "../../../bindings/record.js";
import type { Quantities } from "../../core/types.js";
import { Timing } from "../../fields/routines.js";
import { tangent } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { AXES } from "../../rigid/vectors.js";
import type { RowTable, SpinFields } from "../spin-fields.js";
import { requireSpinCount } from "../unit-vectors.js";
import type { Field } from "./field.js";

const MAX_NONLOCAL_SPINS = 2 ** 16;

/** The vector that holds the formula's time derivative of this order. */
export const nonlocalName = (order: number): string => `nonlocal${order}`;

/** A formula of `m`, x, y, z by spin, and `t`, that gives x, y, z by spin. */
export function nonlocalFormula(
  where: string,
  what: string,
  source: AnyFormula,
  count: number,
  parameters: Quantities,
): UserFormula {
  requireSpinCount(
    where,
    count,
    MAX_NONLOCAL_SPINS,
    ` That is the limit for ${what} as a formula of all spins.`,
  );
  const variables = { m: 3 * count, t: "number" } as const;
  return new UserFormula(source, { where, what, variables, parameters, results: 3 * count });
}

/**
 * `jets` names the spins and their time derivatives; the sweep gives the formula's derivative of
 * the order of the last.
 */
export function nonlocalSweep(
  { count, nonlocal = [], parameters }: Field,
  table: RowTable,
  jets: readonly string[],
  fraction: number,
): { sweep: (rows: SpinFields) => Routine; callback: string | undefined } {
  const order = jets.length - 1;
  const target = nonlocalName(order);
  for (const name of [...jets, target]) table.place(name, 3);
  const { callback } = nonlocal[order] ?? {};
  if (callback) {
    // Called directly: a program would take a row of scratch for each of its many arguments.
    const sweep = (rows: SpinFields): Routine => {
      const constants = Object.keys(parameters).flatMap((name) => {
        const value = rows.members[0][name];
        return typeof value === "number" ? value : [...value];
      });
      const firstResult = 3 * count + 1 + constants.length;
      const args = new Float64Array(firstResult + 3 * count);
      const home = { enter: () => ({ f64: args }) };
      args.set(constants, 3 * count + 1);
      return rows.memory.callback(() => {
        args.set(rows.readVector(jets[0]));
        args[3 * count] = rows.shared.get(Timing.Start) + fraction * rows.shared.get(Timing.Step);
        callback.run(home, 0, 1, 1);
        rows.writeVector(target, args.subarray(firstResult));
        return 0;
      });
    };
    return { sweep, callback: callback.reason };
  }

  const g = new Program();
  const [start, h] = g.inputs(2, true);
  const vectors = jets.map(() => {
    const rows = AXES.map(() => g.inputs(count));
    return Array.from({ length: 3 * count }, (_, k) => rows[k % 3][Math.floor(k / 3)]);
  });
  const known = Math.min(order, nonlocal.length - 1);
  const t = g.add(start, g.mul(g.constant(fraction), h));
  let values: Node[] = nonlocal[known].values(g, { m: vectors[0], t });
  for (let k = known; k < order; k++)
    values = tangent(
      g,
      values,
      [t, ...vectors.slice(0, -1).flat()],
      [g.one, ...vectors.slice(1).flat()],
    );
  for (const axis of AXES) g.output(values.filter((_, k) => k % 3 === axis));
  const sweep = (rows: SpinFields): Routine => {
    const ports = [...jets, target].flatMap((name) => AXES.map((axis) => rows.row(name, axis)));
    return g.link(rows.memory, "point", [rows.shared, ...ports], rows.members[0]);
  };
  return { sweep, callback: undefined };
}
