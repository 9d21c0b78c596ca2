// A Lagrangian system as a vector field. Without constraints it is laid out in positions and
// momenta, because only there is a Gauss method symplectic.
import { kernels, Legendre } from "../../../bindings/generated/ode-rattle.js";
import type { Block } from "../../../bindings/block.js";
import type { Routine } from "../../../bindings/record.js";
import { withWorkspace } from "../../../bindings/workspace.js";
import { once } from "../../core/once.js";
import type { Bracket, Start } from "../../core/types.js";
import { jacobian, tangent } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { replaced } from "../../formula/graph/sparse.js";
import { Program } from "../../formula/program.js";
import { Elimination } from "./elimination.js";
import type { HasSymbolicField, SymbolicField } from "../symbolic-field.js";
import type { HasVectorField } from "../vector-field.js";
import type { LagrangianState, LagrangianSystem, Motion } from "./system.js";
import { layOutNewton } from "./variational.js";

/** Past this many coordinates, compiling the Jacobian takes longer than differences will. */
const MAX_EXACT_JACOBIAN = 16;

type Rates = (g: Program, y: readonly Node[], t: Node) => Node[];

/** The programs with ports y, the time, and either the rates or their Jacobian. */
const programsOf = (rates: Rates, size: number): (() => Program)[] =>
  [false, true].map((differentiate) =>
    once(() => {
      const g = new Program();
      const y = g.inputs(size);
      const values = rates(g, y, g.uniform());
      g.output(differentiate ? jacobian(g, values, y) : values);
      return g;
    }),
  );

function inVelocities(system: LagrangianSystem, rates: Rates): HasVectorField["vectorField"] {
  const { count } = system;
  const [rate, slopes] = programsOf(rates, 2 * count);
  return (memory, { state, parameters }) => {
    const y = memory.state("y", [...state.q, ...state.v]);
    const link = (program: () => Program): Routine =>
      program().link(memory, "point", [], parameters);
    return {
      y,
      rate: link(rate),
      jacobian: count <= MAX_EXACT_JACOBIAN ? () => link(slopes) : undefined,
      output: { q: y.part(0, count), v: y.part(count) },
    };
  };
}

/** y is q and p, and then the time if the velocities cannot be found without it. */
function inMomenta(system: LagrangianSystem): HasVectorField["vectorField"] {
  const { count, form } = system;
  const size = 2 * count + Number(form.momentaUseTime);
  const momenta = system.compiled((g, at) => system.slopes(g, at).p);
  const motion = (g: Program, y: readonly Node[], v: readonly Node[], t = g.zero): Motion => ({
    q: y.slice(0, count),
    v,
    t: y[2 * count] ?? t,
  });
  const correction = (g: Program, y: readonly Node[], v: readonly Node[]): Node[] =>
    system.velocityCorrection(g, motion(g, y, v), y.slice(count, 2 * count));
  const ratesAt = (g: Program, at: Motion): Node[] =>
    [...at.v, ...system.slopes(g, at).force, g.one].slice(0, size);

  // Where the momenta are linear in the velocities, one correction from rest finds them.
  const unknowns = (g: Program): Node[] =>
    Array.from({ length: count }, (_, i) => g.placeholder(i));
  const velocities = (g: Program, y: readonly Node[]): Node[] => {
    const v = unknowns(g);
    const atRest = v.map(() => g.zero);
    return replaced(g, correction(g, y, v), v, atRest).map((change) => g.neg(change));
  };
  const [velocity] = programsOf(velocities, size);
  const [rate, slopes] = programsOf(
    (g, y, t) =>
      replaced(g, ratesAt(g, motion(g, y, unknowns(g), t)), unknowns(g), velocities(g, y)),
    size,
  );

  // Elsewhere Newton's method does.
  const search = once(() => {
    const g = new Program();
    const [y, v] = [g.inputs(size), g.inputs(count)];
    const excess = system.slopes(g, motion(g, y, v)).p.map((p, i) => g.sub(p, y[count + i]));
    g.output(correction(g, y, v));
    g.output([g.sum(excess.map((x) => g.round("abs", x)))]);
    return g;
  });
  const evaluation = once(() => {
    const g = new Program();
    const [y, t] = [g.inputs(size), g.uniform()];
    // The rates are the third port, and depend on the fourth.
    const v = Array.from({ length: count }, (_, i) => g.entry(g.portCount + 1, i));
    g.output(ratesAt(g, motion(g, y, v, t)));
    g.addInputPort();
    return g;
  });

  return (memory, { state, parameters, t }) => {
    const link = (program: () => Program, ...ports: (Block | undefined)[]): Routine =>
      program().link(memory, "point", ports, parameters);
    const y = memory.state("y", [...state.q, ...state.v, t].slice(0, size));
    const [v, time] = [memory.block(state.v), memory.block([t])];
    memory.call(link(momenta, y, v, time, y.part(count)));
    const output = { q: y.part(0, count), v };
    if (form.isQuadratic) {
      const exact = count <= MAX_EXACT_JACOBIAN ? () => link(slopes) : undefined;
      return { y, output, rate: link(rate), jacobian: exact, observe: link(velocity, y, time, v) };
    }
    const legendre = (evaluate?: Routine): Routine =>
      memory.routine(kernels().evaluateLegendre, Legendre, {
        count,
        y,
        time,
        rates: undefined,
        velocity: layOutNewton(memory, v, false, (...outputs) => link(search, y, v, ...outputs)),
        guess: memory.block(state.v),
        evaluate,
      });
    return {
      y,
      output,
      rate: legendre(link(evaluation, y, time, undefined, v)),
      observe: legendre(),
    };
  };
}

export function lagrangianFlow(system: LagrangianSystem): HasVectorField & HasSymbolicField {
  const { count } = system;
  const rates: Rates = (g, y, t) => {
    const at = { q: y.slice(0, count), v: y.slice(count), t };
    return [...at.v, ...system.accelerations(g, at)];
  };
  const symbolicField: SymbolicField = { fields: ["q", "v"], rates };
  const vectorField = system.isConstrained ? inVelocities(system, rates) : inMomenta(system);
  return { symbolicField, vectorField };
}

/** The canonical bracket in q and v: {q, v} = W, the inverse mass, and {v, v} = W (Aᵀ - A) W, where A = dp/dq. */
export function lagrangianBracket(
  system: LagrangianSystem,
): (start: Start<LagrangianState>) => Bracket {
  const program = system.compiled((g, at) => {
    const { p } = system.slopes(g, at);
    const masses = new Elimination<Node>(g, system.inertia(g, at, p, []));
    const W = p.map((_, i) => masses.solve(p.map((__, j) => (i === j ? g.one : g.zero))));
    // Row i holds column i of W A W.
    const twist = W.map((column) => masses.solve(tangent(g, p, at.q, column)));
    return [
      ...W.flatMap((row) => [...row.map(() => g.zero), ...row]),
      ...W.flatMap((row, i) => [
        ...row.map((entry) => g.neg(entry)),
        ...row.map((_, j) => g.sub(twist[i][j], twist[j][i])),
      ]),
    ];
  });
  return ({ state, t, parameters }) =>
    withWorkspace((memory) => {
      const size = 4 * system.count * system.count;
      const ports = [state.q, state.v, [t], size].map((contents) => memory.block(contents));
      program().link(memory, "point", ports, parameters).call();
      return { fields: ["q", "v"], matrix: ports[3].read() };
    });
}
