import type { Block } from "../../bindings/block.js";
import { kernels, Routines, Unpairing } from "../../bindings/generated/ode-members.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { Start, Stepper } from "../core/types.js";

/** One routine that runs all of these. */
export function inTurn(memory: Workspace, routines: readonly Routine[]): Routine {
  const list = memory.integers(routines.map((routine) => memory.link(routine)));
  return memory.routine(kernels().runAll, Routines, { count: routines.length, list });
}

/** Members of a sweep with fields of `length` entries, two to a vector. An odd last one is doubled. */
export class MemberLanes {
  readonly pairs: readonly (readonly [Start, Start])[];

  constructor(
    private readonly memory: Workspace,
    private readonly starts: readonly Start[],
    private readonly length: number,
  ) {
    this.pairs = starts.flatMap((start, k) =>
      k % 2 ? [] : [[start, starts[k + 1] ?? start] as const],
    );
  }

  /** Some numbers of every member, as vectors by pair. */
  interleave(of: (start: Start) => ArrayLike<number>): number[] {
    return this.pairs.flatMap((pair) => {
      const [first, second] = pair.map(of);
      return Array.from(first).flatMap((x, k) => [x, second[k]]);
    });
  }

  /** A state block with one field of every member. */
  pack(field: string): Block {
    return this.memory.state(
      field,
      this.interleave(({ state }) => state[field]),
    );
  }

  /** One routine from that of each pair. `part` gives the pair's share of a packed block. */
  forEachPair(
    link: (part: (block: Block) => Block, first: Start, second: Start) => Routine,
  ): Routine {
    const size = 2 * this.length;
    return inTurn(
      this.memory,
      this.pairs.map((pair, j) => link((block) => block.part(j * size, size), ...pair)),
    );
  }

  /** The part of a stepper that shows packed blocks with the members end to end. */
  show(fields: Readonly<Record<string, Block>>): Pick<Stepper, "observe" | "output"> {
    const { memory, length } = this;
    const members = this.starts.length;
    const output: Record<string, Block> = {};
    const copies = Object.entries(fields).map(([name, paired]) => {
      const endToEnd = (output[name] = memory.block(members * length));
      return memory.routine(kernels().unpair, Unpairing, { members, length, paired, endToEnd });
    });
    return { observe: inTurn(memory, copies), output };
  }
}
