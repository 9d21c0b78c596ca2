// A user's L and constraints, and the equations that follow from them.
import { invalid } from "../../core/errors.js";
import { once } from "../../core/once.js";
import type { Quantities } from "../../core/types.js";
import { dependsOn, gradient, tangent } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { sparseJacobian } from "../../formula/graph/sparse.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { Elimination, type SparseRow } from "./elimination.js";
import type { Coordinates } from "../hamiltonian/coordinates.js";

export const WHERE = "lagrangian";

export type LagrangianState = { readonly q: Float64Array; readonly v: Float64Array };

/** Positions, velocities and a time, as nodes of a program. */
export interface Motion {
  readonly q: readonly Node[];
  readonly v: readonly Node[];
  readonly t: Node;
}

/** What the graphs of L and of the constraints show. */
interface Form {
  /** Whether the momenta are linear in the velocities. */
  readonly isQuadratic: boolean;
  /** Whether L = T(v) - V(q, t) besides. */
  readonly isSeparable: boolean;
  readonly momentaUseTime: boolean;
  readonly usesTime: boolean;
  /** How many numbers each of the user's constraints gives. */
  readonly counts: readonly number[];
}

/** The matrix [A, Bᵀ; C, 0] of unknowns and multipliers. */
export function bordered<T>(
  A: readonly SparseRow<T>[],
  B: readonly SparseRow<T>[],
  C: readonly SparseRow<T>[],
): SparseRow<T>[] {
  const rows = A.map((row) => new Map(row));
  B.forEach((row, k) => row.forEach((entry, j) => rows[j].set(A.length + k, entry)));
  return [...rows, ...C];
}

export class LagrangianSystem {
  readonly count: number;
  readonly form: Form;
  private readonly L: UserFormula;
  private readonly given: readonly UserFormula[];

  constructor(
    readonly coordinates: Coordinates<"v">,
    private readonly parameters: Quantities,
    L: AnyFormula,
    constraints: readonly AnyFormula[],
  ) {
    this.count = coordinates.count;
    this.L = this.formula("L", L);
    this.given = constraints.map((given, k) => this.formula(`constraints[${k}]`, given, true));
    for (const { callback } of [this.L, ...this.given])
      if (callback) throw callback.notDifferentiable();
    this.form = this.readForm();
  }

  get isConstrained(): boolean {
    return this.form.counts.some((count) => count > 0);
  }

  /** Reads a formula of the coordinates, the velocities, the time and the parameters. */
  formula(what: string, formula: AnyFormula, anyLength = false): UserFormula {
    const { parameters } = this;
    const { variables } = this.coordinates;
    return new UserFormula(formula, { where: WHERE, what, variables, parameters, anyLength });
  }

  /** A new program whose first three ports are q, v and t. */
  program(): { g: Program; at: Motion } {
    const g = new Program();
    return { g, at: { q: g.inputs(this.count), v: g.inputs(this.count), t: g.uniform() } };
  }

  /** The program, built on first use, that has those three ports and then what `trace` gives. */
  compiled(trace: (g: Program, at: Motion) => readonly Node[]): () => Program {
    return once(() => {
      const { g, at } = this.program();
      g.output(trace(g, at));
      return g;
    });
  }

  /** L, the force dL/dq and the momentum dL/dv. */
  slopes(g: Program, at: Motion): { L: Node; force: Node[]; p: Node[] } {
    const L = this.L.value(g, this.coordinates.name(at));
    const both = gradient(g, L, [...at.q, ...at.v]);
    return { L, force: both.slice(0, this.count), p: both.slice(this.count) };
  }

  energy(g: Program, at: Motion): Node {
    const { L, p } = this.slopes(g, at);
    return g.sub(g.sum(p.map((momentum, i) => g.mul(momentum, at.v[i]))), L);
  }

  constraints(g: Program, at: Motion): Node[] {
    const args = this.coordinates.name(at);
    return this.given.flatMap((constraint) => constraint.values(g, args));
  }

  /** The rates of expressions along the motion, while the velocities are held. */
  rates(g: Program, values: readonly Node[], { q, v, t }: Motion): Node[] {
    return tangent(g, values, [...q, t], [...v, g.one]);
  }

  /** The first `count` unknowns of a `bordered` system. */
  solve(g: Program, matrix: readonly SparseRow<Node>[], rightSide: readonly Node[]): Node[] {
    return new Elimination<Node>(g, matrix, this.count).solve(rightSide).slice(0, this.count);
  }

  /** The mass matrix, bordered by the gradients of the constraints. */
  inertia(g: Program, at: Motion, p: readonly Node[], held: readonly Node[]): SparseRow<Node>[] {
    const normals = sparseJacobian(g, held, at.q);
    return bordered(sparseJacobian(g, p, at.v), normals, normals);
  }

  /** The Euler-Lagrange equations, with the forces that keep the constraints' rates constant. */
  accelerations(g: Program, at: Motion): Node[] {
    const { force, p } = this.slopes(g, at);
    const held = this.constraints(g, at);
    const pushes = this.rates(g, p, at).map((rate, i) => g.sub(force[i], rate));
    const bends = this.rates(g, this.rates(g, held, at), at).map((bend) => g.neg(bend));
    return this.solve(g, this.inertia(g, at, p, held), [...pushes, ...bends]);
  }

  /** Newton's correction of `at.v` towards the velocity of these momenta that keeps the constraints. */
  velocityCorrection(g: Program, at: Motion, momenta: readonly Node[]): Node[] {
    const { p } = this.slopes(g, at);
    const held = this.constraints(g, at);
    const excess = p.map((momentum, i) => g.sub(momentum, momenta[i]));
    return this.solve(g, this.inertia(g, at, p, held), [...excess, ...this.rates(g, held, at)]);
  }

  /** Words for one of the numbers that the constraints give. */
  constraintLabel(index: number): string {
    const { counts } = this.form;
    let k = 0;
    while (index >= counts[k]) index -= counts[k++];
    return counts[k] === 1 ? `constraints[${k}]` : `entry ${index} of constraints[${k}]`;
  }

  private readForm(): Form {
    const { g, at } = this.program();
    const args = this.coordinates.name(at);
    const held = this.given.map((constraint) => constraint.values(g, args));
    if (dependsOn(held.flat(), at.v)) {
      const k = held.findIndex((values) => dependsOn(values, at.v));
      throw invalid(
        WHERE,
        `constraints[${k}] uses a velocity. A constraint is a formula of the coordinates and the time.`,
      );
    }
    const { L, force, p } = this.slopes(g, at);
    const masses = sparseJacobian(g, p, at.v).flatMap((row) => [...row.values()]);
    const isQuadratic = !dependsOn(masses, at.v);
    return {
      isQuadratic,
      isSeparable: isQuadratic && !dependsOn(p, [...at.q, at.t]) && !dependsOn(force, at.v),
      momentaUseTime: dependsOn(p, [at.t]),
      usesTime: dependsOn([L, ...held.flat()], [at.t]),
      counts: held.map((values) => values.length),
    };
  }
}
