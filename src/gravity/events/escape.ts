import { Escapes, kernels, Past, Paths } from "../../../bindings/generated/gravity-events.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import type { ConditionContext, Finding, Response, Step } from "../../core/events/condition.js";
import { type Event, makeEvent } from "../../core/events/event.js";
import {
  type Checked,
  choice,
  type Input,
  list,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Fields } from "../../core/types.js";
import { length } from "../../numerics/vectors.js";
import { bodyReference, MAX_BODIES } from "../bodies.js";
import type { Gravity } from "../forces/direct.js";
import { Fate, ledgerOf } from "./ledger.js";
import { Outcome } from "./outcomes.js";
import { type Candidate, energyLost, PathSearch, recording, watchedBodies } from "./search.js";

const where = "escape";

export const escapeOptions = options({
  /** From the barycentre. */
  distance: positive(),
  /** Takes the body out of the run. */
  action: optional(choice(["remove"])),
  /** Watches only these, by index or name. */
  bodies: optional(list(bodyReference(), 1, MAX_BODIES)),
  ...recording,
});

/** With more bodies than this, those that escape are taken out of the scheme in batches. */
const FEW_BODIES = 1000;
/** Massless ones are, once they are this share of the bodies that it follows. */
const BATCH = 1 / 16;

function startEscape(
  memory: Workspace,
  context: ConditionContext,
  checked: Checked<typeof escapeOptions> & { name: string; stop: boolean },
): Routine & Response {
  const { problem, start } = context;
  const { distance, action, name, stop } = checked;
  const { mass } = start.parameters as Gravity;
  const ledger = ledgerOf(start);
  const watched = watchedBodies(where, context, checked);
  const paths = new PathSearch(memory, context, name, watched, action ? Past.All : Past.None);
  const massive: number[] = [];
  for (let body = 0; body < mass.length; body++) if (mass[body] > 0) massive.push(body);
  const whole = massive.reduce((sum, body) => sum + mass[body], 0);
  const kernel = memory.routine(kernels().searchEscapes, Escapes, {
    ...{ distance, found: 0, paths: paths.record, massiveCount: massive.length },
    massive: memory.integers(massive),
    shares: memory.block(massive.map((body) => mass[body] / whole)),
  });

  /** A body that is leaving is watched no more. It counts as a whole batch if it has mass. */
  let batch = 0;
  const isDue = (): boolean => batch >= Math.max(1, BATCH * watched.length);
  function noteLeaving(body: number): void {
    batch += mass[body] > 0 ? Infinity : 1;
    memory.update(paths.record, Paths, { due: isDue() });
  }
  const isLeaving = (body: number): boolean => ledger.fate?.[body] === Fate.Leaving;
  if (action) watched.filter(isLeaving).forEach(noteLeaving);

  function excess({ position }: Fields, body: number): number {
    const offset = [...position.subarray(3 * body, 3 * body + 3)];
    for (const other of massive)
      for (let k = 0; k < 3; k++) offset[k] -= (mass[other] / whole) * position[3 * other + k];
    return length(offset) - distance;
  }

  function locate(step: Step, { bodies: [body], past, extreme }: Candidate): number | undefined {
    return past ? step.from.offset : step.crossing((state) => -excess(state, body), extreme);
  }

  const removal =
    (bodies: readonly number[]): Response["action"] =>
    (occurrence) =>
      bodies
        .reduce((outcome, body) => outcome.remove(body), new Outcome(problem, occurrence))
        .commit();

  function findRemovals(step: Step, candidates: readonly Candidate[]): Finding[] {
    const { offset } = step.from;
    const present = candidates.filter(({ bodies }) => !isLeaving(bodies[0]));
    const outside = present.filter(({ past }) => past).flatMap(({ bodies }) => bodies);
    const findings: Finding[] = outside.map((body) => ({
      ...{ offset, initial: true },
      response: { bodies: () => [body] },
    }));
    if (outside.length > 0 || isDue())
      findings.push({
        offset,
        initial: true,
        response: { silent: true, action: removal(outside) },
      });
    const lazy = !stop && mass.length > FEW_BODIES;
    for (const candidate of present.filter(({ past }) => !past)) {
      const { bodies, entry } = candidate;
      if (lazy) {
        const recorded = (): void => {
          (ledger.fate ??= new Float64Array(mass.length))[bodies[0]] = Fate.Leaving;
          noteLeaving(bodies[0]);
        };
        findings.push({ offset: entry, response: { bodies: () => bodies, recorded } });
        continue;
      }
      if (step.isWellAfter(entry, findings)) break;
      const found = locate(step, candidate);
      if (found !== undefined)
        findings.push({
          offset: found,
          response: { bodies: () => bodies, action: removal(bodies) },
        });
    }
    return findings;
  }

  function find(step: Step): Finding[] {
    const candidates = paths.search(kernel, step);
    if (action) return findRemovals(step, candidates);
    const rough = paths.isCrowded(candidates.length);
    return candidates.flatMap((candidate) => {
      const offset = rough ? candidate.entry : locate(step, candidate);
      return offset === undefined || isLeaving(candidate.bodies[0])
        ? []
        : paths.plain(candidate, offset);
    });
  }
  return { ...kernel, find, ...(action && { diagnostics: energyLost(start) }) };
}

/**
 * A body gets farther from the barycentre than a distance, or starts so. It is seen in either
 * direction of time, and also if the body turns back within a step.
 *
 * @example
 * simulate(problem, scheme, { events: [escape({ distance: 100, action: "remove" })] }).advanceTo(1e6);
 */
export function escape(options: Input<typeof escapeOptions>): Event {
  return makeEvent(where, escapeOptions, options, (checked) => {
    const { action, name = where, stop = !action, keepState = !action } = checked;
    return {
      ...{ name, stop, keepState, direction: "rising", count: () => 0 },
      start: (memory, context) => startEscape(memory, context, { ...checked, name, stop }),
    };
  });
}
