// What tops and satellites share. Their state is a few vectors in the body frame, the momentum
// first, and their equations are written along the principal axes.
import type { Block } from "../../bindings/block.js";
import { BodyView, kernels } from "../../bindings/generated/rigid.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { invalid } from "../core/errors.js";
import { once } from "../core/once.js";
import type { Bracket, Fields, Quantities, Start, Stepper } from "../core/types.js";
import { jacobian } from "../formula/graph/derivatives.js";
import type { Node } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { multiply } from "../numerics/matrices.js";
import type { VectorField } from "../ode/vector-field.js";
import { momentumOf, type PrincipalAxes, readInertia } from "./inertia.js";
import { triples, type Vector, Vectors } from "./vectors.js";

/** The vector algebra of one program, with the body's moments and axes. */
export class BodyAlgebra extends Vectors {
  readonly moments = this.parameter("#moments");
  readonly inverseMoments = this.parameter("#inverseMoments");
  private readonly axes: Vector[] | undefined;

  /** Without a `tensor`, the user's axes are the principal ones. */
  constructor(g: Program, tensor: boolean) {
    super(g);
    this.axes = tensor ? [0, 3, 6].map((row) => this.parameter("#axes", row)) : undefined;
  }

  toPrincipal(v: Vector): Vector {
    return this.axes ? this.combine(v, this.axes) : v;
  }

  toUser(v: Vector): Vector {
    return this.axes?.map((row) => this.dot(row, v)) ?? v;
  }

  /** The sum of w v² / 2. */
  quadratic(weights: Vector, v: Vector): Node {
    return this.g.mul(this.g.constant(0.5), this.dot(v, this.times(weights, v)));
  }
}

export const principalAxesOf = ({ inertia }: Quantities, where = "set"): PrincipalAxes =>
  readInertia(where, "inertia", inertia as Float64Array);

/** The parameters, with those that a `BodyAlgebra` reads. */
export function bodyParameters(parameters: Quantities): Quantities {
  const { moments, axes } = principalAxesOf(parameters);
  const inverse = moments.map((moment) => 1 / moment);
  return { ...parameters, "#moments": moments, "#inverseMoments": inverse, "#axes": axes };
}

/** The momentum of a body that was given either it or its angular velocity. */
export function readMomentum(
  where: string,
  principal: PrincipalAxes,
  { momentum, angularVelocity }: Partial<Record<"momentum" | "angularVelocity", Float64Array>>,
): Float64Array {
  if (momentum && !angularVelocity) return momentum;
  if (angularVelocity && !momentum) return momentumOf(principal, angularVelocity);
  throw invalid(where, "give either momentum or angularVelocity, in the body frame.");
}

/** The size of a body's energy: what is in its rotation, and a part of the rest, which may be constant. */
export function rotationalEnergySize(
  parameters: Quantities,
): (state: { readonly momentum: Float64Array }, values: { readonly energy: number }) => number {
  const { moments, axes } = principalAxesOf(parameters);
  return ({ momentum }, { energy }) => {
    const kinetic = multiply(momentum, axes).reduce(
      (sum, m, k) => sum + (m * m) / moments[k] / 2,
      0,
    );
    return kinetic + Math.abs(energy - kinetic) / 3;
  };
}

export interface BodyEquations {
  /** The fields of the state, and how many vectors each holds. */
  readonly fields: Readonly<Record<string, number>>;
  readonly tensor: boolean;
  rates(v: BodyAlgebra, vectors: Vector[], t: Node): Vector[];
  invariants(v: BodyAlgebra, vectors: Vector[], t: Node): Record<string, Node | Vector>;
}

/** Bodies two to a pair of lanes, and the way to read them. */
export interface BodyLanes extends Pick<Stepper, "observe" | "output"> {
  readonly pairs: number;
  readonly bodies: Block;
  /** Links a program once for each pair, and returns the routines and the list of them. */
  link(program: Program, ports: (pair: number) => Block[]): [Routine[], Block];
}

export class BodyFrame {
  private readonly names: string[];
  private readonly length: number;
  private readonly rate = once(() => this.program((v, y, t) => this.userRates(v, y, t)));
  private readonly slope = once(() =>
    this.program((v, y, t) => jacobian(v.g, this.userRates(v, y, t), y)),
  );
  private readonly measure = once(() => {
    let named: [string, Node | Vector][] = [];
    const program = this.program((v, y, t) => {
      const vectors = triples(y).map((vector) => v.toPrincipal(vector));
      named = Object.entries(this.equations.invariants(v, vectors, t));
      return named.flatMap(([, value]) => value);
    });
    return { program, named };
  });

  constructor(private readonly equations: BodyEquations) {
    this.names = Object.keys(equations.fields);
    this.length = 3 * Object.values(equations.fields).reduce((sum, count) => sum + count);
  }

  private flat(state: Fields): number[] {
    return this.names.flatMap((name) => [...state[name]]);
  }

  /** Ports: the state in the user's frame, the time, and the result. */
  private program(build: (v: BodyAlgebra, y: Node[], t: Node) => readonly Node[]): Program {
    const g = new Program();
    g.output(build(new BodyAlgebra(g, this.equations.tensor), g.inputs(this.length), g.uniform()));
    return g;
  }

  private userRates(v: BodyAlgebra, y: Node[], t: Node): Node[] {
    const vectors = triples(y).map((vector) => v.toPrincipal(vector));
    return this.equations.rates(v, vectors, t).flatMap((rate) => v.toUser(rate));
  }

  meter<I>(memory: Workspace, start: Start): (state: Fields, t: number) => I {
    const { program, named } = this.measure();
    const ports = [this.length, 1, program.outputs.length].map((length) => memory.block(length));
    const routine = program.link(memory, "point", ports, bodyParameters(start.parameters));
    return (state, t) => {
      ports[0].write(this.flat(state));
      ports[1].set(0, t);
      routine.call();
      const values = ports[2].read();
      let at = 0;
      return Object.fromEntries(
        named.map(([name, x]) => [name, "op" in x ? values[at++] : values.slice(at, (at += 3))]),
      ) as I;
    };
  }

  /** The Lie-Poisson bracket: {m_i, v_j} = -ε_ijk v_k, and the other vectors commute. */
  bracket({ state }: Start): Bracket {
    const size = this.length;
    const matrix = new Float64Array(size * size);
    triples(this.flat(state)).forEach(([x, y, z], vector) => {
      [0, -z, y, z, 0, -x, -y, x, 0].forEach((entry, k) => {
        const [i, j] = [Math.floor(k / 3), 3 * vector + (k % 3)];
        matrix[i * size + j] = entry;
        matrix[j * size + i] = -entry;
      });
    });
    return { fields: this.names, matrix };
  }

  vectorField(memory: Workspace, start: Start): VectorField {
    const y = memory.state("y", this.flat(start.state));
    const parameters = bodyParameters(start.parameters);
    const link = (program: Program): Routine => program.link(memory, "point", [y], parameters);
    const { callback } = this.rate();
    let at = 0;
    const output = Object.entries(this.equations.fields).map(([name, count]) => {
      at += 3 * count;
      return [name, y.part(at - 3 * count, 3 * count)] as const;
    });
    return {
      y,
      rate: link(this.rate()),
      jacobian: callback ? undefined : () => link(this.slope()),
      output: Object.fromEntries(output),
      callback,
    };
  }

  /** Lays out the members along their principal axes, after their moments if `withMoments`. */
  lanes(memory: Workspace, starts: readonly Start[], withMoments: boolean): BodyLanes {
    const pairs = Math.ceil(starts.length / 2);
    // A spare lane repeats the last member.
    const members = [...starts, starts[starts.length - 1]].slice(0, 2 * pairs);
    const parameters = members.map((start) => bodyParameters(start.parameters));
    const entries = members.map(({ state }, member) => [
      ...(withMoments ? (parameters[member]["#moments"] as Float64Array) : []),
      ...multiply(this.flat(state), parameters[member]["#axes"] as Float64Array),
    ]);
    const eachPair = <T>(make: (pair: number) => T): T[] =>
      Array.from({ length: pairs }, (_, pair) => make(pair));
    const bodies = memory.state(
      "bodies",
      eachPair((pair) => entries[2 * pair].flatMap((x, k) => [x, entries[2 * pair + 1][k]])).flat(),
    );
    const output: Record<string, Block> = {};
    const targets = Object.entries(this.equations.fields).flatMap(([name, count]) => {
      const { address } = (output[name] = memory.block(3 * count * starts.length));
      return Array.from({ length: count }, (_, k) => [address + 24 * k, 24 * count]).flat();
    });
    return {
      pairs,
      bodies,
      output,
      observe: memory.routine(kernels().observeBodies, BodyView, {
        members: starts.length,
        source: bodies.part(withMoments ? 6 : 0),
        stride: (8 * bodies.length) / pairs,
        vectors: this.length / 3,
        targets: memory.integers(targets),
        axes: memory.block(parameters.flatMap((values) => [...(values["#axes"] as Float64Array)])),
      }),
      link: (program, ports) => {
        const routines = eachPair((pair) =>
          program.link(
            memory,
            "lanes",
            ports(pair),
            parameters[2 * pair],
            parameters[2 * pair + 1],
          ),
        );
        return [routines, memory.integers(routines.map((routine) => memory.link(routine)))];
      },
    };
  }
}

/** Whether these members can run one program, which a callback rules out. */
export const shareProgram = (members: readonly { readonly signature?: string }[]): boolean =>
  members.every(({ signature }) => signature !== undefined && signature === members[0].signature);
