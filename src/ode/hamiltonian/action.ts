// H at pairs of Gauss points, for `sqq`. Under a time transformation, a problem that depends on
// t gains the elapsed time as a coordinate, whose momentum keeps H + p_t constant.
import { invalid } from "../../core/errors.js";
import { once } from "../../core/once.js";
import { dependsOn, gradient, tangent } from "../../formula/graph/derivatives.js";
import { type Node, reachable } from "../../formula/graph/node.js";
import { Program } from "../../formula/program.js";
import type { UserFormula } from "../../formula/user-formula.js";
import { type Density, type HasAction, rowWidth, type StepLaw } from "../sqq/ability.js";
import { isArcLength, lawDensity, type Trace } from "../sqq/law.js";
import type { Point } from "./coordinates.js";
import type { HamiltonianSystem } from "./system.js";

interface Programs {
  readonly plain: Program;
  readonly controlled?: Program;
  /** Whether the time is a coordinate. */
  readonly extended: boolean;
  /** Whether sigma is free of p. */
  readonly positional: boolean;
}

interface PairProgram extends Point {
  readonly g: Program;
  /** H0, and the factor on the squared force. */
  readonly start: Node;
  readonly weight: Node;
  /** Pads nodes to a row. */
  readonly row: (nodes: readonly Node[]) => Node[];
}

/** A program for `count` coordinates with the ports [q, p, t], H0 and the weight. */
function pairProgram(count: number): PairProgram {
  const g = new Program();
  const width = rowWidth(count);
  const inputs = g.inputs(2 * width + 1);
  return {
    g,
    q: inputs.slice(0, count),
    p: inputs.slice(width, width + count),
    t: inputs[2 * width],
    start: g.uniform(),
    weight: g.uniform(),
    row: (nodes) => Array.from({ length: width }, (_, i) => nodes[i] ?? g.zero),
  };
}

function plainProgram(system: HamiltonianSystem, extended: boolean): Program {
  const { count } = system.coordinates;
  const { g, q, p, t, row } = pairProgram(count + Number(extended));
  const slopes = system.slopes(g, { q: q.slice(0, count), p: p.slice(0, count), t });
  g.output([...row(slopes.q), ...row(slopes.p)]);
  return g;
}

/** W = H0 - U + weight gradU.M⁻¹gradU, where U is H at rest. */
function arcLength(
  system: HamiltonianSystem,
  g: Program,
  point: Point,
  energy: Node,
  weight: Node,
): Node {
  // Zeros that are nodes of their own, so that H can still be differentiated by each.
  const rest = { ...point, p: point.p.map((p) => g.exactly("sub", p, p)) };
  const { q: slope, p: velocity } = system.slopes(g, rest);
  const squares = tangent(g, velocity, rest.p, slope).map((a, i) => g.mul(a, slope[i]));
  const potential = (system.energy as UserFormula).value(g, system.coordinates.name(rest));
  return g.add(g.sub(energy, potential), g.mul(weight, g.sum(squares)));
}

function transformedPrograms(system: HamiltonianSystem, law: StepLaw, extended: boolean): Programs {
  const { coordinates, energy: H } = system;
  if (!H)
    throw invalid("sqq", "adaptive steps need H itself, and this problem has only its gradient.");
  const { count } = coordinates;
  const { g, q, p, t, start, weight, row } = pairProgram(count + Number(extended));
  const point = { q: q.slice(0, count), p: p.slice(0, count), t: g.add(t, q[count] ?? g.zero) };
  const args = coordinates.name(point);
  const energy = g.sub(start, p[count] ?? g.zero);
  const excess = g.sub(H.value(g, args), energy);
  const slopes = system.slopes(g, point);
  const times = [...q.slice(count), ...p.slice(count)];
  let density: Density;
  if (isArcLength(law)) {
    const value = arcLength(system, g, point, energy, weight);
    const byQ = gradient(g, value, [...q, ...p.slice(count)]);
    density = {
      value,
      slopes: [...byQ.slice(0, q.length), ...point.p.map(() => g.zero), ...byQ.slice(q.length)],
    };
  } else {
    const trace: Trace = (...formula) => system.formula("sqq", ...formula).values(g, args);
    density = lawDensity(g, law, trace, point.q, [...q, ...p]);
  }
  const timed = law.gradient === undefined ? [excess, density.value] : [excess];
  if (!extended && dependsOn(timed, [t])) return transformedPrograms(system, law, true);
  const [byTime, byEnergy] = extended ? gradient(g, excess, times) : [];
  const byP = density.slopes.slice(q.length);
  g.output([
    ...[
      [...slopes.q, byTime],
      [...slopes.p, byEnergy],
      density.slopes.slice(0, q.length),
      byP,
    ].flatMap(row),
    excess,
    density.value,
  ]);
  const positional = byP.every((slope) => slope === g.zero);
  return { plain: plainProgram(system, extended), controlled: g, extended, positional };
}

/** Ports: q, p, t and the diagonal of d²H/dp²; `constant` if that is all of it, and never changes. */
function massProgram(system: HamiltonianSystem): { program: Program; constant: boolean } {
  const { program, point } = system.program();
  if (!system.hasHessian) {
    program.output(point.p.map(() => program.zero));
    return { program, constant: false };
  }
  const velocity = system.slopes(program, point).p;
  const diagonal = velocity.map((v, i) => gradient(program, v, [point.p[i]])[0]);
  program.output(diagonal);
  const momenta = new Set(point.p);
  const isDiagonal = velocity.every((v, i) =>
    reachable([v]).every((node) => node === point.p[i] || !momenta.has(node)),
  );
  return {
    program,
    constant: isDiagonal && !dependsOn(diagonal, [...point.q, ...point.p, point.t]),
  };
}

/**
 * Ports: q, p, t and the squared frequency of the motion along the force, or along the velocity
 * where there is no force. It is negative where the force grows as it is followed.
 */
function frequencyProgram(system: HamiltonianSystem): Program {
  const { program: g, point } = system.program();
  const { q: slope, p: velocity } = system.slopes(g, point);
  const dot = (a: readonly Node[], b: readonly Node[]): Node =>
    g.sum(a.map((x, i) => g.mul(x, b[i])));
  const [pull, drift] = [slope, point.p].map((momentum) => {
    const direction = tangent(g, velocity, point.p, momentum);
    return [dot(direction, tangent(g, slope, point.q, direction)), dot(direction, momentum)];
  });
  g.output([g.select(g.truth(pull[1]), g.div(pull[0], pull[1]), g.div(drift[0], drift[1]))]);
  return g;
}

/**
 * The arc length adds a force to a velocity, so it has a unit of time in it. That is 1, unless the
 * system swings much faster or moves much slower, and then it is the system's own.
 */
function forceWeight(squaredFrequency: number): number {
  const size = Math.abs(squaredFrequency);
  const foreign = squaredFrequency > 0 ? size > 30 || size < 1 / 30 : size < 1e-4;
  return foreign && Number.isFinite(size + 1 / size) ? 1 / size : 1;
}

export function hamiltonianAction(system: HamiltonianSystem): HasAction {
  const masses = once(() => massProgram(system));
  const frequency = once(() => frequencyProgram(system));
  const fixed = once(() => ({
    plain: plainProgram(system, false),
    extended: false,
    positional: true,
  }));
  const transformed = new WeakMap<StepLaw, Programs>();
  const programsFor = (law: StepLaw): Programs => {
    if (!transformed.has(law)) transformed.set(law, transformedPrograms(system, law, false));
    return transformed.get(law) as Programs;
  };
  return {
    action(memory, { state, parameters, t }, transformation) {
      const programs: Programs = transformation ? programsFor(transformation.law) : fixed();
      const { plain, controlled, extended, positional } = programs;
      const diagonal = memory.block(state.q.length + Number(extended));
      const point = [state.q, state.p, [t]].map((values) => memory.block(values));
      masses()
        .program.link(memory, "point", [...point, diagonal], parameters)
        .call();
      const inverseMass = diagonal.read();
      if (transformation && !transformation.literal && isArcLength(transformation.law)) {
        frequency()
          .link(memory, "point", [...point, diagonal], parameters)
          .call();
        transformation.forceWeight.set(0, forceWeight(diagonal.get(0)));
      }
      const isRegular = inverseMass.every((value) => value !== 0 && Number.isFinite(value));
      const constants = [transformation?.energy, transformation?.forceWeight];
      return {
        fields: ["q", "p"],
        inverseMass,
        mechanical: masses().constant && positional && isRegular,
        plain: plain.link(memory, "lanes", [], parameters),
        controlled: controlled?.link(memory, "lanes", [undefined, ...constants], parameters),
        callback: plain.callback ?? controlled?.callback,
      };
    },
  };
}
