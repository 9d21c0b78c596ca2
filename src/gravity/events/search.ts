// What collisions and escapes share: the paths of the bodies through a step, and the candidates
// that a kernel finds on them.
import type { Block } from "../../../bindings/block.js";
import { CANDIDATE, Past, Paths } from "../../../bindings/generated/gravity-events.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import type { ConditionContext, Finding, Response, Step } from "../../core/events/condition.js";
import { flag, optional, text } from "../../core/options.js";
import { internals, type Problem, type Quantities, type Start } from "../../core/types.js";
import { type Body, findBody } from "../bodies.js";
import type { SpinOrbiting } from "../types.js";
import { Fate, ledgerOf } from "./ledger.js";

/** The most that the bodies times the events of one step may be, if each is to be located exactly. */
const EXACT_WORK = 20_000;

export const recording = {
  /** Ends the move at the event; the next move carries on from it. Default: true without an action. */
  stop: optional(flag()),
  /** Whether each record holds the whole state. Default: true without an action. */
  keepState: optional(flag()),
  name: optional(text()),
};

export function bodiesOf(where: string, problem: Problem): readonly Body[] {
  if (problem.type === "nbody") return problem[internals].options.bodies as Body[];
  throw invalid(where, `this event watches an nbody, and the problem is a ${problem.type}.`);
}

/** The indices of the chosen bodies, or of all, that are not gone. */
export function watchedBodies(
  where: string,
  { problem, start }: ConditionContext,
  { bodies: chosen, action }: { bodies?: readonly (number | string)[]; action?: string },
): number[] {
  const bodies = bodiesOf(where, problem);
  if (action && (problem[internals].abilities as SpinOrbiting).spinOrbit.shapes.length > 0)
    throw invalid(where, `the action "${action}" is for point masses, and some bodies are rigid.`);
  const indices = chosen?.map((body, i) => findBody(where, `bodies[${i}]`, bodies, body));
  const { fate } = ledgerOf(start);
  const all = [...(indices ? new Set(indices) : bodies.keys())];
  return fate ? all.filter((body) => fate[body] !== Fate.Gone) : all;
}

export const energyLost = (start: Start) => (): Quantities => ({
  energyLost: ledgerOf(start).energyLost?.[0] ?? 0,
});

/** The times are offsets from the grid point, as in a `Step`. */
export interface Candidate {
  /** In ascending order. */
  readonly bodies: readonly number[];
  /** Whether it is past the line at the start of the step already. */
  readonly past: boolean;
  readonly entry: number;
  readonly extreme: number;
  readonly certain: boolean;
}

export const ascending = (a: number, b: number): number[] =>
  b < 0 ? [a] : a < b ? [a, b] : [b, a];

export class PathSearch {
  readonly record: Block;
  private readonly candidates: Block;
  private readonly total: number;
  private ends: Record<"position" | "velocity", Block> | undefined;
  /** The ledger's note that the bodies which start past the line have been reported. */
  private readonly key: string;

  /** `past` says which of those an action concerns at every step. Without one, only the start counts. */
  constructor(
    private readonly memory: Workspace,
    private readonly context: ConditionContext,
    private readonly name: string,
    bodies: readonly number[],
    private readonly past: number,
  ) {
    const { position, velocity } = context.output;
    this.total = position.length / 3;
    this.key = `reported ${name}`;
    const capacity = bodies.length + Math.min(bodies.length * bodies.length, 65536);
    this.candidates = memory.block((capacity * CANDIDATE) / 8);
    this.record = memory.record(Paths, {
      ...{ position, velocity, past, capacity, time: context.time, total: this.total },
      ...{
        found: 0,
        due: 0,
        doubt: 0,
        slack: context.stepper.glance ? 0.02 : 0,
        earlierTime: 0,
        candidates: this.candidates,
      },
      earlierPosition: memory.block(position.length),
      earlierVelocity: memory.block(position.length),
      bodies: memory.integers(bodies),
      count: bodies.length,
      curve: memory.block(12),
      origin: memory.block(12),
    });
  }

  /** Whether so many events in one step are too many to be located one by one. */
  isCrowded(count: number): boolean {
    return count > 1 && count * this.total > EXACT_WORK;
  }

  /** Runs the kernel on a step. The candidates come in the order in which the run meets them. */
  search(kernel: Routine, { from, to, isFirst }: Step): Candidate[] {
    const { memory, record } = this;
    const { output, time, start } = this.context;
    const opening = this.past === Past.None && isFirst && start.original;
    // The output may be the scheme's own state, so the two ends get other blocks.
    const { position, velocity } = (this.ends ??= {
      position: memory.block(3 * this.total),
      velocity: memory.block(3 * this.total),
    });
    memory.update(record, Paths, { position, velocity, past: opening ? Past.All : this.past });
    [from, to].forEach(({ state, offset }, end) => {
      position.write(state.position);
      velocity.write(state.velocity);
      time.set(0, offset);
      memory.enter().i32[kernel.argument / 4] = end;
      memory.call(kernel);
    });
    memory.update(record, Paths, {
      position: output.position,
      velocity: output.velocity,
      past: this.past,
    });
    const count = memory.field(record, Paths, "found") - memory.field(record, Paths, "due");
    const width = CANDIDATE / 8;
    if (count * width > this.candidates.length) {
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${this.name}: ${count} pairs of bodies touch in the step from t = ${from.t}. Check the radii.`,
      );
    }
    const values = this.candidates.part(0, count * width).read();
    const at = (part: number): number =>
      part === 1 ? to.offset : from.offset + part * (to.offset - from.offset);
    return Array.from({ length: count }, (_, i) => {
      const [a, b, entry, extreme, certain] = values.subarray(i * width);
      const past = certain > 0 && extreme === 0;
      return {
        bodies: ascending(a, b),
        past,
        entry: at(entry),
        extreme: at(extreme),
        certain: certain > 0,
      };
    }).sort(inOrder(from.offset));
  }

  /** A candidate as an event that is only recorded. One that starts past the line is so once. */
  plain({ bodies, past }: Candidate, offset: number): Finding {
    const ledger = ledgerOf(this.context.start);
    const once: Response = {
      isSettled: () => this.key in ledger,
      recorded: () => (ledger[this.key] = new Float64Array(0)),
    };
    return { offset, initial: past, response: { bodies: () => bodies, ...(past && once) } };
  }
}

export const inOrder =
  (origin: number) =>
  (a: Candidate, b: Candidate): number =>
    Math.abs(a.entry - origin) - Math.abs(b.entry - origin) ||
    a.bodies[0] - b.bodies[0] ||
    (a.bodies.at(-1) ?? 0) - (b.bodies.at(-1) ?? 0);
