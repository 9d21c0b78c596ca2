// A vector field laid out for the kernels of `assembly/ode/runge-kutta`.
import type { Block } from "../../../bindings/block.js";
import { Convergence, Explicit, Flow } from "../../../bindings/generated/ode-runge-kutta.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { PhaseflowError } from "../../core/errors.js";
import type { Stepper } from "../../core/types.js";
import type { VectorField } from "../vector-field.js";
import type { Tableau } from "./tableau.js";

/** The most rows in a dense matrix. */
const MAX_UNKNOWNS = 4096;

export function requireDense(where: string, unknowns: number): void {
  if (unknowns <= MAX_UNKNOWNS) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `${where}: its dense matrix would have ${unknowns} rows; the limit is ${MAX_UNKNOWNS}.`,
  );
}

/** The record that tells when an iteration on vectors of `size` entries has converged. */
export const convergence = (memory: Workspace, size: number): Block =>
  memory.record(Convergence, {
    weights: memory.block(size),
    history: memory.block(6),
    largest: memory.block(1),
  });

export class FlowLayout {
  readonly size: number;
  /** The doubles in a vector, which is padded to whole lanes. */
  readonly stride: number;
  readonly time: Block;
  readonly record: Block;

  /** Without `exactJacobian`, or where the field has none, differences give df/dy. */
  constructor(
    readonly memory: Workspace,
    readonly field: VectorField,
    exactJacobian = false,
  ) {
    this.size = field.y.length;
    this.stride = this.size + (this.size % 2);
    this.time = memory.block(1);
    const timed = (routine: Routine): Routine => {
      memory.bind(routine, 1, this.time);
      return routine;
    };
    this.record = memory.record(Flow, {
      size: this.size,
      stride: 8 * this.stride,
      y: field.y,
      carry: memory.state("flowCarry", this.size),
      rate: timed(field.rate),
      jacobian: exactJacobian && field.jacobian ? timed(field.jacobian()) : undefined,
      time: this.time,
      work: this.vectors(3),
    });
  }

  vectors(count: number): Block {
    return this.memory.block(count * this.stride);
  }

  /** The record of an explicit tableau. */
  explicit({ a, b, c }: Tableau, slopes = this.vectors(b.length)): Block {
    const { memory } = this;
    const opening = a.map((row) => row.findIndex((x) => x !== 0));
    const matrix = memory.block(b.length * b.length);
    a.forEach((row, i) => matrix.write(row, i * b.length));
    return memory.record(Explicit, {
      flow: this.record,
      stages: b.length,
      a: matrix,
      b: memory.block(b),
      c: memory.block(c),
      skipped: memory.integers(opening.map((zeros, i) => (zeros < 0 ? i - 1 : zeros))),
      slopes,
      point: this.vectors(1),
    });
  }

  /** Joins a scheme's part of a stepper to the field's, whose explanations come first. */
  stepper(own: Omit<Stepper, "output">): Stepper {
    const { output, observe, callback } = this.field;
    return {
      ...own,
      output,
      observe,
      warnings: [...(this.field.warnings ?? []), ...(own.warnings ?? [])],
      callback: callback ?? own.callback,
      explain: (failure) => this.field.explain?.(failure) ?? own.explain?.(failure),
    };
  }
}
