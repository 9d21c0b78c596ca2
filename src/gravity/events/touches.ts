// Whether, and when, two bodies that may touch within a step do so on the scheme's own path.
import type { Block } from "../../../bindings/block.js";
import { Touches } from "../../../bindings/generated/gravity-hybrid.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { Step } from "../../core/events/condition.js";
import type { Fields } from "../../core/types.js";
import { dot, length, relative } from "../../numerics/vectors.js";
import { ascending, type Candidate } from "./search.js";

const MAX_TRIALS = 50;

export const notedCount = ({ address }: Block): number => address + Touches.fields.count[1];

/** What `hybrid` has noted in the step that it took last. Its body i is the problem's `followed[i]`. */
export function notedTouches(
  memory: Workspace,
  touches: Block,
  { from, to }: Step,
  followed: readonly number[] | undefined,
): Candidate[] {
  const first = memory.field(touches, Touches, "items") / 8;
  const count = memory.field(touches, Touches, "count");
  const values = memory.enter().f64.slice(first, first + 4 * count);
  return Array.from({ length: count }, (_, i) => {
    const [a, b, part, certain] = values.subarray(4 * i);
    const offset = part * (from.offset || to.offset);
    const bodies = ascending(followed?.[a] ?? a, followed?.[b] ?? b);
    return { bodies, past: false, entry: offset, extreme: offset, certain: certain > 0 };
  });
}

export const gapOf = ({ position }: Fields, [a, b]: readonly number[], reach: number): number =>
  length(relative(position, a, b)) - reach;

/** The first contact, which is sought on the way to the closest approach by Newton's rule. */
export function locateContact(step: Step, candidate: Candidate, reach: number): number | undefined {
  const { bodies } = candidate;
  const gap = (state: Fields): number => gapOf(state, bodies, reach);
  let [early, late] = [step.from.offset, step.to.offset].sort((a, b) => a - b);
  // Just inside the line, the path is still that of two bodies which have not met.
  let offset = candidate.entry === step.from.offset ? candidate.extreme : candidate.entry;
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const state = step.stateAt(offset);
    if (!state) late = offset;
    else if (gap(state) <= 0) return step.crossing(gap, offset);
    let next = NaN;
    if (state) {
      const [x, v] = [state.position, state.velocity].map((all) =>
        relative(all, bodies[0], bodies[1]),
      );
      const shift = -dot(x, v) / dot(v, v);
      if (shift > 0) early = offset;
      else late = offset;
      const travel = Math.min(Math.abs(shift), late - early) * length(v);
      if (!(travel > 1e-3 * gap(state))) break;
      // It stops short, so that a direct hit is not followed to the centre.
      next = offset + shift * (1 - reach / (4 * length(x)));
    }
    offset = next > early && next < late ? next : (early + late) / 2;
  }
  return step.crossing(gap, step.to.offset);
}
