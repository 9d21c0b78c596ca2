// Collisions, escapes and transits, as events of an `nbody`.
import { Contact, Escape, kernels, Transit } from "../../../bindings/generated/gravity-events.js";
import { invalid } from "../../core/errors.js";
import { type Event, makeEvent } from "../../core/events/event.js";
import {
  either,
  flag,
  type Input,
  list,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  text,
  vectors,
} from "../../core/options.js";
import { internals, type Problem } from "../../core/types.js";
import { length } from "../../numerics/vectors.js";
import { type Body, bodyReference, findBody, MAX_BODIES } from "../bodies.js";
import type { Gravity } from "../forces/direct.js";
import type { SpinOrbiting } from "../types.js";

function bodiesOf(where: string, problem: Problem): readonly Body[] {
  if (problem.type === "nbody") return problem[internals].options.bodies as Body[];
  throw invalid(where, `this event watches an nbody, and the problem is a ${problem.type}.`);
}

function watched(where: string, problem: Problem, chosen?: readonly (number | string)[]): number[] {
  const bodies = bodiesOf(where, problem);
  const indices = chosen?.map((body, i) => findBody(where, `bodies[${i}]`, bodies, body));
  return [...(indices ? new Set(indices) : bodies.keys())];
}

const ending = {
  /** Ends the move at the event; the next move carries on from it. */
  stop: optional(flag(), true),
  name: optional(text()),
};

export const collisionOptions = options({
  /** One radius for all, or one for each body. Default: those of rigid bodies, and 0 for the rest. */
  radius: optional(either("a radius, or one for each body", [nonNegative(), numbers()])),
  /** Watches only the pairs among these, by index or name. */
  bodies: optional(list(bodyReference(), 2, MAX_BODIES)),
  ...ending,
});

/**
 * Two bodies come within the sum of their radii. Massless bodies do not hit each other. It looks
 * at the ends of steps, so a passage within one step is missed, as may be that of a body that is
 * already touching another.
 *
 * @example
 * simulate(problem, gaussRadau(), { events: [collision({ radius: 0.01 })] }).advanceTo(100).stopped;
 */
export function collision(options: Input<typeof collisionOptions> = {}): Event {
  const where = "collision";
  return makeEvent(where, collisionOptions, options, ({ radius, bodies, stop, name = where }) => ({
    name,
    direction: "falling",
    stop,
    count: (problem) => watched(where, problem, bodies).length,
    start: (memory, { problem, start, output, value }) => {
      const chosen = watched(where, problem, bodies);
      const { mass } = start.parameters as Gravity;
      const radii = typeof radius === "object" ? radius : mass.map(() => radius ?? 0);
      const { shapes } = (problem[internals].abilities as SpinOrbiting).spinOrbit;
      if (radius === undefined) for (const shape of shapes) radii[shape.body] = shape.radius;
      if (radii.length !== mass.length || radii.some((r) => r < 0) || radii.every((r) => r === 0)) {
        throw invalid(
          where,
          `radius must be a number above 0, or ${mass.length} numbers that are 0 or more and not all 0.`,
        );
      }
      const massive = chosen.filter((body) => mass[body] > 0);
      return memory.routine(kernels().clearances, Contact, {
        position: output.position,
        radii: memory.block(radii),
        bodies: memory.integers([...massive, ...chosen.filter((body) => mass[body] === 0)]),
        count: chosen.length,
        massive: massive.length,
        value,
      });
    },
  }));
}

export const escapeOptions = options({
  /** From the barycentre. */
  distance: positive(),
  /** Watches only these, by index or name. */
  bodies: optional(list(bodyReference(), 1, MAX_BODIES)),
  ...ending,
});

/**
 * Any of the bodies passes outwards through a distance from the barycentre.
 *
 * @example
 * simulate(problem, scheme, { events: [escape({ distance: 100 })] }).advanceTo(1e6).stopped;
 */
export function escape(options: Input<typeof escapeOptions>): Event {
  const where = "escape";
  return makeEvent(where, escapeOptions, options, ({ distance, bodies, stop, name = where }) => ({
    name,
    direction: "rising",
    stop,
    count: (problem) => watched(where, problem, bodies).length,
    start: (memory, { problem, start, output, value }) => {
      const chosen = watched(where, problem, bodies);
      const { mass } = start.parameters as Gravity;
      const whole = mass.reduce((sum, m) => sum + m, 0) || 1;
      return memory.routine(kernels().excursions, Escape, {
        position: output.position,
        shares: memory.block(mass.map((m) => m / whole)),
        total: mass.length,
        bodies: memory.integers(chosen),
        count: chosen.length,
        distance,
        value,
      });
    },
  }));
}

export const transitOptions = options({
  /** By index or name. */
  body: bodyReference(),
  /** The star that it passes in front of. */
  primary: optional(bodyReference(), 0),
  /** The direction from the system to the observer. */
  observer: optional(vectors(3), [1, 0, 0]),
  stop: optional(flag(), false),
  /** Default: "transit of" and the body. */
  name: optional(text()),
});

/**
 * The middle of a transit: the least separation on the sky while a body is on the observer's side
 * of its star, whether or not it covers the disc. The time of light's travel is not counted.
 *
 * @example
 * simulate(problem, scheme, { events: [transit({ body: "b" })] }).advanceTo(1500).events;
 */
export function transit(options: Input<typeof transitOptions>): Event {
  const where = "transit";
  return makeEvent(where, transitOptions, options, ({ observer, stop, name, ...given }) => {
    if (!(length(observer) > 0)) throw invalid(where, "observer must be a direction; got zeros.");
    return {
      name: name ?? `transit of ${given.body}`,
      direction: "rising",
      stop,
      start: (memory, { problem, output, value }) => {
        const [body, primary] = (["body", "primary"] as const).map((what) =>
          findBody(where, what, bodiesOf(where, problem), given[what]),
        );
        if (body === primary) throw invalid(where, "body and primary are the same body.");
        return memory.routine(kernels().skyApproach, Transit, {
          position: output.position,
          velocity: output.velocity,
          body,
          primary,
          observer: memory.block(observer.map((x) => x / length(observer))),
          value,
        });
      },
    };
  });
}
