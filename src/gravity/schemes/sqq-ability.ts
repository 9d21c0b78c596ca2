import { GaussPair, kernels } from "../../../bindings/generated/gravity-sqq.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Start } from "../../core/types.js";
import type { Program } from "../../formula/program.js";
import { type Action, rowWidth, type Transformation } from "../../ode/sqq/ability.js";
import type { Gravity } from "../forces/direct.js";
import { PairedField } from "../forces/field.js";
import { type BodyLabel, explainEncounter } from "../forces/encounters.js";

/** A system whose own unit of time is within this factor of 1 keeps the caller's. */
const NEAR_UNITY = 30;
/** The most that a nearly parabolic system is taken to grow. */
const MAX_GROWTH = 1e4;
/** sigma falls like r², yet the steps down to r number only r^(-1/2): it can go very deep. */
const ARC_DEPTH = 1e-14;

/** The sum of m |vector|², and the part of it that is due to the mean vector. */
function massSquares(mass: Float64Array, vectors: Float64Array): { all: number; bulk: number } {
  const total = mass.reduce((sum, m) => sum + m, 0);
  const sums = [0, 0, 0];
  let all = 0;
  vectors.forEach((x, i) => {
    const weighted = mass[Math.floor(i / 3)] * x;
    sums[i % 3] += weighted;
    all += weighted * x;
  });
  return { all, bulk: total && sums.reduce((sum, x) => sum + x * (x / total), 0) };
}

/**
 * The arc length adds a squared force to an energy, which takes a unit of time. `weight` is the
 * square of the system's own: for two bodies, of the period over 2 pi. `height` is that unit
 * over the time scale at the start, which is large at the pericentre of a thin orbit.
 */
function timeUnit(
  memory: Workspace,
  { state, parameters }: Start,
  kinetic: number,
): { weight: number; height: number } {
  const gravity = parameters as Gravity;
  const field = new PairedField(memory, gravity);
  const [position, acceleration] = [memory.block(field.size), memory.block(field.size)];
  memory.call(field.accelerate(field.pack(state.position, position), acceleration));
  const forces = massSquares(gravity.mass, field.unpack(acceleration).read()).all;
  const binding = -field.potential()(state.position);
  const growth = Math.min(MAX_GROWTH, binding / (2 * Math.abs(kinetic - binding)));
  const square = (binding / forces) * growth * growth * growth;
  const distance = Math.sqrt(Math.max(square, 1 / square));
  return {
    weight: distance > NEAR_UNITY && distance < Infinity ? square : 1,
    height: growth * Math.sqrt(growth) || 0,
  };
}

/** Ports: the positions at a pair of points; dW/dq per unit mass; W. */
function lawProgram(traceLaw: NonNullable<Transformation["traceLaw"]>, gravity: Gravity): Program {
  const { program: g, value, slopes } = traceLaw("position", 3 * gravity.mass.length, gravity);
  g.output(
    slopes.map((slope, i) => {
      const mass = g.parameter("mass", Math.floor(i / 3));
      return g.select(g.truth(mass), g.div(slope, mass), g.zero);
    }),
  );
  g.output([value]);
  return g;
}

/** Point masses for `sqq`. Velocities stand in for momenta, so a mass may be 0. */
export function gravityAction(
  memory: Workspace,
  start: Start,
  transformation: Transformation | undefined,
  label: BodyLabel,
): Action {
  const gravity = start.parameters as Gravity;
  const { G, softening, mass } = gravity;
  const bodies = [...mass.keys()];
  const massive = bodies.filter((body) => mass[body] > 0);
  const order = [...massive, ...bodies.filter((body) => mass[body] === 0)];
  const byArcLength = transformation !== undefined && !transformation.traceLaw;
  let [bulkEnergy, height] = [0, 0];
  if (byArcLength && !transformation.literal) {
    const { all, bulk } = massSquares(mass, start.state.velocity);
    bulkEnergy = bulk / 2;
    const unit = timeUnit(memory, start, (all - bulk) / 2);
    transformation.forceWeight.set(0, unit.weight);
    height = unit.height;
  }
  const law = transformation?.traceLaw && lawProgram(transformation.traceLaw, gravity);
  const record = memory.record(GaussPair, {
    bodies: mass.length,
    point: undefined,
    energy: transformation?.energy,
    forceWeight: transformation?.forceWeight,
    slopes: undefined,
    field: 16 * rowWidth(3 * mass.length),
    massive: massive.length,
    order: memory.integers(order.map((body) => 48 * body)),
    mass: memory.block(order.map((body) => mass[body])),
    attraction: memory.block(order.map((body) => G * mass[body])),
    softeningSquared: softening * softening,
    bulkEnergy,
    law: law?.link(memory, "lanes", [], gravity),
  });
  const routine = (run: Routine["run"]): Routine => ({ run, argument: record.address });
  return {
    fields: ["position", "velocity"],
    inverseMass: new Float64Array(3 * mass.length).fill(1),
    mechanical: true,
    plain: routine(kernels().gravitySlopes),
    controlled: transformation && routine(kernels().controlledGravitySlopes),
    depth: byArcLength ? ARC_DEPTH : undefined,
    height,
    callback: law?.callback,
    warnings:
      byArcLength && massive.length < mass.length
        ? [
            `sqq: the step does not adapt to bodies of mass 0, such as ${label(order[massive.length])}. ` +
              "To follow their encounters, give adaptive.sigma or use gaussRadau.",
          ]
        : [],
    explain: (failure, position) => {
      if (failure.code === "STEP_TOO_SMALL")
        return explainEncounter(failure, position, mass, label);
      const encounter = explainEncounter({ ...failure, code: "NON_FINITE" }, position, mass, label);
      if (!encounter || failure.code === "NON_FINITE") return encounter;
      const closest = encounter.what.slice(encounter.what.indexOf(";"));
      return {
        what: `the implicit equations did not converge${closest}`,
        advice: `${encounter.advice} In a far or fast frame, give nbody barycentric: true.`,
      };
    },
  };
}
