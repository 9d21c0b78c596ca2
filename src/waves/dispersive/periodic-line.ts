// What the dispersive equations add to the fields of a periodic line: difference formulas as text,
// and the inverses of circulant operators.
import type { Block } from "../../../bindings/block.js";
import * as wasm from "../../../bindings/generated/waves-line.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { byName } from "../../core/by-name.js";
import { PhaseflowError } from "../../core/errors.js";
import type { Quantities, Start } from "../../core/types.js";
import type { Axis } from "../../fields/axis.js";
import { GridFields } from "../../fields/grid-fields.js";
import { PaddedGrid } from "../../fields/padded-grid.js";
import { linkSweep } from "../../fields/routines.js";
import { compensatedSum } from "../../numerics/sums.js";
import { type FactoredOperator, layOutInverse } from "./circulant.js";
import type { NextLevel } from "./data.js";
import { coefficient, RESULT, type Stencils } from "./stencils.js";

const { GHOSTS, kernels } = wasm;

/** What a problem on a periodic line shows to its schemes. */
export interface Equation {
  readonly axis: Axis;
  readonly stencils: Stencils;
  readonly next?: NextLevel;
}

/** The nodes of a field; its ghosts lie on both sides of them. */
export type Field = Block;
/** What the names in a difference formula stand for. */
export type Names = Readonly<Record<string, Field | number>>;

export interface Convergence {
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** What an iteration solves for; a unit of x adds `weight` to `reference`. */
interface Unknown {
  readonly x: Field;
  readonly reference: Field;
  readonly weight: number;
  readonly newton?: boolean;
}

export class PeriodicLine {
  readonly size: number;
  readonly dx: number;
  /** Why one of its formulas calls JavaScript, if one does. */
  callback: string | undefined;
  /** The sweeps of the latest solve, once there is an iteration. */
  sweeps: Block | undefined;
  private readonly fields: GridFields;
  private readonly named = new Map<string, Field>();
  private readonly inverses = new Map<string, Block | undefined>();

  /** `where` is the scheme or the problem that errors name. */
  constructor(
    readonly where: string,
    readonly equation: Equation,
    readonly memory: Workspace,
    readonly start: Start,
  ) {
    this.size = equation.axis.points;
    this.dx = equation.axis.spacing;
    const line = {
      axes: [equation.axis],
      ends: ["periodic", "periodic"] as const,
      count: this.size,
    };
    this.fields = new GridFields(memory, new PaddedGrid(line, GHOSTS));
  }

  /** The field of this name that one step hands to the next; made on first use. */
  state(name: string, initial?: Float64Array): Field {
    return this.field(name, (length) => this.memory.state(name, length), initial);
  }

  /** The field of this name that holds nothing between steps; made on first use. */
  scratch(name: string, initial?: Float64Array): Field {
    return this.field(`scratch ${name}`, (length) => this.memory.block(length), initial);
  }

  private field(key: string, make: (length: number) => Block, values?: Float64Array): Field {
    const field = this.named.get(key) ?? make(this.fields.grid.size).part(GHOSTS, this.size);
    this.named.set(key, field);
    if (values) this.write(field, values);
    return field;
  }

  write(field: Field, values: Float64Array): void {
    field.write(values);
    kernels().wrap(field.address, this.size);
  }

  /** to = a formula of `stencils.ts`. It may use `to` itself, but not the neighbours in it. */
  assign(to: Field, text: string, names: Names): Routine {
    const fields = Object.keys(names).filter((name) => typeof names[name] !== "number");
    const numbers = Object.keys(names).filter((name) => typeof names[name] === "number");
    const program = this.equation.stencils.program(text, fields, numbers);
    this.callback ??= program.callback;
    const padded = (field: Field): Block => field.part(-GHOSTS, this.fields.grid.size);
    const blocks = {
      ...byName(fields, (name) => padded(names[name] as Field)),
      [RESULT]: padded(to),
    };
    const parameters: Quantities = {
      ...this.start.parameters,
      ...Object.fromEntries(numbers.map((name) => [coefficient(name), names[name] as number])),
    };
    const sweep = linkSweep(this.memory, program, blocks, this.fields.grid.all, parameters);
    return this.fields.sequence(sweep, this.fields.halo(padded(to)));
  }

  copy(to: Field, from: Field): Routine {
    return this.assign(to, "from", { from });
  }

  /**
   * to = the inverse of the operator on `from` - A(B(flux)). `to` may be `from` if the operator has
   * no shift. With a `flux`, its first factor must be of first order.
   */
  solve(to: Field, from: Field, operator: FactoredOperator, flux?: Field): Routine {
    const key = JSON.stringify(operator);
    const factors = this.inverses.get(key) ?? layOutInverse(this.memory, this.size, operator);
    if (!factors) {
      throw new PhaseflowError(
        "SINGULAR_MATRIX",
        `${this.where}: its linear system is singular on ${this.size} points of spacing ` +
          `${this.dx}. Try ${this.size % 2 ? "another" : "an odd"} number of points.`,
      );
    }
    this.inverses.set(key, factors);
    return this.memory.routine(kernels().solveCirculant, wasm.Circulant, {
      size: this.size,
      from: from.address - 8 * operator.shift,
      flux: flux && flux.address - 8 * operator.shift,
      to,
      count: operator.factors.length,
      factors,
    });
  }

  /**
   * Repeats x = `sweep(trial)`, the routines that fill `trial` from x, until `weight` times the
   * change is within the tolerance of the largest value of `reference`. Unless they are
   * Newton's, they must also work where `trial` is x.
   */
  iterate(
    { x, reference, weight, newton = false }: Unknown,
    { tolerance, maxIterations }: Convergence,
    sweep: (trial: Field) => readonly Routine[],
  ): Routine {
    const trial = this.scratch("trial");
    return this.memory.routine(kernels().iterate, wasm.Iteration, {
      size: this.size,
      x,
      trial,
      reference,
      weight: Math.abs(weight),
      sweep: this.sequence(sweep(trial)),
      sweepInPlace: newton ? undefined : this.memory.link(this.sequence(sweep(x))),
      tolerance,
      maxIterations,
      sweeps: (this.sweeps ??= this.memory.state("sweeps", 2)),
    });
  }

  sequence(routines: readonly Routine[]): Routine {
    return this.fields.sequence(...routines);
  }

  /** A formula as a function that gives its values at the nodes. */
  sampler(text: string, names: Names): () => Float64Array {
    const values = this.scratch("values");
    const routine = this.assign(values, text, names);
    return () => {
      this.memory.call(routine);
      return values.read();
    };
  }

  /** A density as a function that gives its integral over the line. */
  integral(text: string, names: Names): () => number {
    const sample = this.sampler(text, names);
    return () => this.dx * compensatedSum(sample());
  }
}
