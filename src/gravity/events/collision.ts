import * as layout from "../../../bindings/generated/gravity-events.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import type { ConditionContext, Finding, Response, Step } from "../../core/events/condition.js";
import { type Event, makeEvent } from "../../core/events/event.js";
import {
  between,
  type Checked,
  choice,
  either,
  type Input,
  list,
  nonNegative,
  numbers,
  optional,
  options,
} from "../../core/options.js";
import { internals } from "../../core/types.js";
import { bodyReference, MAX_BODIES } from "../bodies.js";
import { type Gravity, heaviest } from "../forces/direct.js";
import type { GravityStepper, SpinOrbiting } from "../types.js";
import { followedBodies, grownRadii, ledgerOf } from "./ledger.js";
import { Outcome, survivorFirst } from "./outcomes.js";
import {
  ascending,
  bodiesOf,
  type Candidate,
  energyLost,
  inOrder,
  PathSearch,
  recording,
  watchedBodies,
} from "./search.js";
import { gapOf, locateContact, notedCount, notedTouches } from "./touches.js";

const where = "collision";

export const collisionOptions = options({
  /** One radius for all, or one for each body. Default: the bodies' own. */
  radius: optional(either("a radius, or one for each body", [nonNegative(), numbers()])),
  /** A merger keeps mass, momentum and volume, and the index of the heavier body. */
  action: optional(choice(["merge", "bounce"])),
  /** For a bounce: the speed of parting over that of approach. Default 1. */
  restitution: optional(between(0, 1)),
  /** Watches only the pairs among these, by index or name. */
  bodies: optional(list(bodyReference(), 2, MAX_BODIES)),
  ...recording,
});

type Settings = Checked<typeof collisionOptions> & { name: string; stop: boolean };
type Pair = readonly number[];

function readRadii({ problem, start }: ConditionContext, { radius }: Settings): Float64Array {
  const bodies = bodiesOf(where, problem);
  const radii =
    typeof radius === "object" ? radius : new Float64Array(bodies.length).fill(radius ?? 0);
  if (radius === undefined) {
    const { shapes } = (problem[internals].abilities as SpinOrbiting).spinOrbit;
    bodies.forEach((body, i) => (radii[i] = body.radius ?? 0));
    for (const shape of shapes) radii[shape.body] = shape.radius;
  }
  if (radii.length !== bodies.length || radii.some((r) => r < 0) || radii.every((r) => r === 0)) {
    throw invalid(
      where,
      `radius must be a number above 0, or ${bodies.length} numbers that are 0 or more and not all 0. ` +
        "Give it here, or on the bodies.",
    );
  }
  return grownRadii(start, radii);
}

/** Puts first the bodies with mass, or those with a radius if they are fewer: each pair needs both. */
function activeFirst(watched: readonly number[], ...needs: Float64Array[]): [number[], number] {
  const [need] = needs
    .map((values) => ({ values, having: watched.filter((body) => values[body] > 0) }))
    .sort((a, b) => a.having.length - b.having.length);
  return [
    need.having.concat(watched.filter((body) => need.values[body] === 0)),
    need.having.length,
  ];
}

/** Mergers in turn: a body that is gone has left its place to its host. */
function inTurn(pairs: readonly Pair[], masses: Float64Array): Pair[] {
  const [mass, hosts] = [masses.slice(), new Map<number, number>()];
  const hostOf = (body: number): number => {
    for (let host = hosts.get(body); host !== undefined; host = hosts.get(body)) body = host;
    return body;
  };
  return pairs.flatMap(([a, b]) => {
    const [host, guest] = survivorFirst(hostOf(a), hostOf(b), mass);
    // A massless body falls on one of those that it touches, and does not join them.
    if (host === guest || [a, b].some((body) => mass[body] === 0 && hosts.has(body))) return [];
    mass[host] += mass[guest];
    hosts.set(guest, host);
    return [ascending(host, guest)];
  });
}

function startCollision(
  memory: Workspace,
  context: ConditionContext,
  settings: Settings,
): Routine & Response {
  const { problem, start, stepper } = context;
  const { action, name, stop, restitution = 1 } = settings;
  const { G, mass } = start.parameters as Gravity;
  const ledger = ledgerOf(start);
  const radius = readRadii(context, settings);
  const [watched, active] = activeFirst(watchedBodies(where, context, settings), mass, radius);
  const past = action ? layout.Past[action === "merge" ? "All" : "Approaching"] : layout.Past.None;
  const paths = new PathSearch(memory, context, name, watched, past);
  const isWatched = new Uint8Array(mass.length);
  for (const body of watched) isWatched[body] = 1;
  const touches = (stepper as GravityStepper).noteTouches?.(radius, stop || action !== undefined);
  const star = heaviest(mass);
  const nodes = active > layout.FEW_ACTIVE ? Math.ceil((2 * watched.length) / layout.LEAF) : 0;
  const kernel = memory.routine(layout.kernels().searchContacts, layout.Contacts, {
    ...{ active, found: 0, paths: paths.record, nodesEnd: 0, age: 0 },
    radius: memory.block(radius),
    gm: memory.block(mass.map((m) => G * m)),
    star: isWatched[star] && "dt" in stepper.clock ? star : -1,
    noted: touches && notedCount(touches),
    points: memory.block((watched.length * layout.POINT) / 8),
    boxes: memory.block((watched.length * layout.BOX) / 8),
    nodes: memory.block((nodes * layout.NODE) / 8),
  });
  const reachOf = ([a, b]: Pair): number => radius[a] + radius[b];

  /** Each pair once, with its earliest candidate. */
  function candidatesOf(step: Step): Candidate[] {
    const noted = touches ? notedTouches(memory, touches, step, followedBodies(start)) : [];
    const apart = noted.filter(({ bodies }) => gapOf(step.from.state, bodies, reachOf(bodies)) > 0);
    const seen = new Set<number>();
    return [...apart, ...paths.search(kernel, step)]
      .sort(inOrder(step.from.offset))
      .filter(({ bodies }) => {
        const key = bodies[0] * mass.length + bodies[1];
        return (
          bodies.every((body) => isWatched[body] && !ledger.fate?.[body]) &&
          !seen.has(key) &&
          seen.add(key)
        );
      });
  }

  const act =
    (pairs: readonly Pair[]): Response["action"] =>
    (occurrence) => {
      const outcome = new Outcome(problem, occurrence);
      // Backwards in time, a bounce undoes one.
      const factor = occurrence.direction > 0 ? restitution : 1 / (restitution || 1);
      for (const [a, b] of pairs) {
        if (action === "merge") outcome.merge(a, b);
        else outcome.bounce(a, b, factor);
      }
      return outcome.commit();
    };

  /** Settles several pairs at the start of the step. Bounces may not part them all, so they are done once. */
  function atStart({ from: { offset, t } }: Step, given: readonly Pair[]): Finding[] {
    if (given.length === 0 || (action === "bounce" && ledger.bounced?.[0] === t)) return [];
    const pairs = action === "merge" ? inTurn(given, mass) : given;
    const recorded = (): unknown => action === "bounce" && (ledger.bounced = Float64Array.of(t));
    return [
      ...pairs.map((pair) => ({
        offset,
        initial: true,
        response: { bodies: () => pair, recorded },
      })),
      { offset, initial: true, response: { silent: true, action: act(pairs) } },
    ];
  }

  function find(step: Step): Finding[] {
    const candidates = candidatesOf(step);
    const rough = paths.isCrowded(candidates.length);
    const locate = (candidate: Candidate): number | undefined =>
      candidate.past || (rough && candidate.certain && action !== "bounce")
        ? candidate.entry
        : locateContact(step, candidate, reachOf(candidate.bodies));
    if (!action) {
      return candidates.flatMap((candidate) => {
        const offset = locate(candidate);
        return offset === undefined ? [] : paths.plain(candidate, offset);
      });
    }
    const together = rough && action === "merge";
    const now = candidates.filter((each) => each.past || (together && locate(each) !== undefined));
    const findings = atStart(
      step,
      now.map(({ bodies }) => bodies),
    );
    for (const candidate of together ? [] : candidates.filter((each) => !each.past)) {
      const { bodies, entry } = candidate;
      if (step.isWellAfter(entry, findings)) break;
      const offset = locate(candidate);
      if (offset !== undefined)
        findings.push({ offset, response: { bodies: () => bodies, action: act([bodies]) } });
    }
    return findings;
  }
  return { ...kernel, find, ...(action && { diagnostics: energyLost(start) }) };
}

/**
 * Two bodies, not both massless, come within the sum of their radii, or start so. The inside of
 * each step is searched, in a time that is near-linear in the number of bodies.
 *
 * @example
 * simulate(disc, hybrid({ dt: 0.02 }), { events: [collision({ action: "merge" })] }).advanceTo(1e4);
 */
export function collision(options: Input<typeof collisionOptions> = {}): Event {
  return makeEvent(where, collisionOptions, options, (checked) => {
    const { action, name = where, stop = !action, keepState = !action } = checked;
    if (checked.restitution !== undefined && action !== "bounce")
      throw invalid(where, 'restitution is for the action "bounce".');
    return {
      ...{ name, stop, keepState, direction: "falling", count: () => 0 },
      start: (memory, context) => startCollision(memory, context, { ...checked, name, stop }),
    };
  });
}
