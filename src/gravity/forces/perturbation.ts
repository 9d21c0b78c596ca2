// Relativity, the option `forces` and a user's formula, as one routine that every scheme calls.
import type { Block } from "../../../bindings/block.js";
import * as forces from "../../../bindings/generated/gravity-forces.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import type { Quantities, Start } from "../../core/types.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import type { Perturbation } from "../types.js";
import { DOUBLES_PER_PAIR, entry, type Gravity } from "./direct.js";
import type { Force } from "./extra.js";
import type { PairedField } from "./field.js";
import { type TracedBodies, traceRelativity } from "./traced.js";

const OWN = ["x", "y", "z", "vx", "vy", "vz"];
const SHARED = [...OWN.map((name) => `${name}0`), "t"];

/** The parameters that have an entry for each body. */
const perBody = (parameters: Quantities): string[] =>
  Object.keys(parameters).filter((name) => typeof parameters[name] !== "number");

/** Ports: the position, the velocity, the body's index and own parameters, `SHARED`, the result. */
function compileAcceleration(
  formula: AnyFormula,
  parameters: Quantities,
): { program: Program; user: UserFormula } {
  const program = new Program();
  const own = perBody(parameters);
  const names = [...OWN, "body", ...own, ...SHARED];
  const nodes = [
    ...program.inputs(3),
    ...program.inputs(3),
    ...program.inputs(1 + own.length),
    ...program.inputs(SHARED.length, true),
  ];
  const clash = names.find((name, i) => names.indexOf(name) !== i);
  if (clash)
    throw invalid(
      "nbody",
      `"${clash}" is a variable of acceleration, so it cannot be a parameter too.`,
    );
  const user = new UserFormula(formula, {
    where: "nbody",
    what: "acceleration",
    variables: Object.fromEntries(names.map((name) => [name, "number" as const])),
    named: true,
    parameters: Object.fromEntries(
      Object.entries(parameters).filter(([name]) => !own.includes(name)),
    ),
    results: 3,
  });
  program.output(
    user.values(program, Object.fromEntries(names.map((name, i) => [name, nodes[i]]))),
  );
  return { program, user };
}

/** Adds the user's force on each body, whose index in the problem is in `indices`. */
function traceAcceleration(
  bodies: TracedBodies,
  user: UserFormula,
  own: readonly string[],
  indices?: readonly number[],
): void {
  const { g, t, position, velocity } = bodies;
  const names = [...OWN, "body", ...own, ...SHARED];
  position.forEach((here, place) => {
    const index = g.constant(indices?.[place] ?? place);
    const values = own.map((name) => g.parameter(name, place));
    const nodes = [
      ...here,
      ...velocity[place],
      index,
      ...values,
      ...position[0],
      ...velocity[0],
      t,
    ];
    bodies.push(
      place,
      g.one,
      user.values(g, Object.fromEntries(names.map((name, i) => [name, nodes[i]]))),
    );
  });
}

export function makePerturbation(
  speedOfLight: number,
  acceleration: AnyFormula | undefined,
  extra: readonly Force[],
  initial: Quantities,
): Perturbation | undefined {
  if (speedOfLight === Infinity && acceleration === undefined && extra.length === 0)
    return undefined;
  const { program, user } =
    acceleration === undefined ? {} : compileAcceleration(acceleration, initial);
  const on = (indices?: readonly number[]): Perturbation => ({
    among: on,
    custom: program !== undefined,
    callback: program?.callback,
    trace(bodies) {
      if (speedOfLight < Infinity) traceRelativity(bodies, speedOfLight);
      for (const force of extra) force.trace(bodies, (body) => indices?.indexOf(body) ?? body);
      if (user) traceAcceleration(bodies, user, perBody(initial), indices);
    },
    link(memory, { parameters }, field, [position, velocity, target, time]) {
      const { G, mass } = parameters as Gravity;
      const own = perBody(initial).map((name) => parameters[name] as Float64Array);
      const pairs = field.size / DOUBLES_PER_PAIR;
      const constantBytes = 16 * (2 + own.length);
      const constants = new Float64Array((pairs * constantBytes) / 8);
      field.slotOf.forEach((slot, body) => {
        [1, indices?.[body] ?? body, ...own.map((values) => values[body])].forEach(
          (value, k) => (constants[entry(slot, constantBytes, 16 * k)] = value),
        );
      });
      const [shared, result] = [memory.block(SHARED.length), memory.block(DOUBLES_PER_PAIR)];
      const ports = memory.block(Math.ceil(forces.Perturbation.bytes / 8));
      const places =
        indices && extra.length > 0 ? new Map(indices.map((body, i) => [body, i])) : undefined;
      const placeOf = (body: number): number => (places ? (places.get(body) ?? -1) : body);
      const slotOf = (body: number): number | undefined => field.slotOf[placeOf(body)];
      const site = {
        memory,
        arrays: ports,
        G,
        field,
        slotOf,
        massOf: (body: number) => mass[placeOf(body)],
      };
      const routines = extra.flatMap((force) => force.link(site) ?? []);
      memory.update(ports, forces.Perturbation, {
        forces: memory.integers(routines.map((routine) => memory.link(routine))),
        forceCount: routines.length,
        pairs,
        position,
        velocity,
        acceleration: target,
        time,
        centre: 8 * entry(field.slotOf[0], forces.PAIR, 0),
        centralGm: G * mass[0],
        inverseLight2: 1 / (speedOfLight * speedOfLight),
        constants: memory.block(constants),
        constantBytes,
        formula: program?.link(memory, "lanes", [0, 0, 0, shared, result], parameters),
        shared,
        result,
      });
      return { run: forces.kernels().perturb, argument: ports.address };
    },
  });
  return on();
}

/** Lays out a `PerturbedKick` on these positions and velocities. */
export function layOutKick(
  memory: Workspace,
  start: Start,
  perturbation: Perturbation,
  field: PairedField,
  [position, velocity, carry]: readonly Block[],
  order = 4,
): Block {
  const levels = order > 4 ? Math.ceil(order / 2) : 0;
  const [trial, slope, time] = [field.size, field.size, 1].map((length) => memory.block(length));
  return memory.record(forces.PerturbedKick, {
    stride: 8 * field.size,
    velocity,
    carry,
    perturbation: perturbation.link(memory, start, field, [position, trial, slope, time]),
    trial,
    time,
    slope,
    levels,
    table: memory.block(levels && (levels + 1) * field.size),
    sum: memory.block(field.size),
  });
}
