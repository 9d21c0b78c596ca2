import { kernels, Transit } from "../../../bindings/generated/gravity-events.js";
import { invalid } from "../../core/errors.js";
import { type Event, makeEvent } from "../../core/events/event.js";
import {
  flag,
  type Input,
  optional,
  options,
  positive,
  text,
  vectors,
} from "../../core/options.js";
import { cross, length, relative } from "../../numerics/vectors.js";
import { bodyReference, findBody } from "../bodies.js";
import { ledgerOf } from "./ledger.js";
import { bodiesOf } from "./search.js";

export const transitOptions = options({
  /** By index or name. */
  body: bodyReference(),
  /** The star that it passes in front of. */
  primary: optional(bodyReference(), 0),
  /** The direction from the system to the observer. */
  observer: optional(vectors(3), [1, 0, 0]),
  /** The star's radius. If it is given, a transit counts only where the body's disc meets the star's. */
  radius: optional(positive()),
  stop: optional(flag(), false),
  /** Default: "transit of" and the body. */
  name: optional(text()),
});

/**
 * The middle of a transit: the least separation on the sky while a body is on the observer's side
 * of its star. Without a `radius` it need not cover the disc. The time of light's travel is not counted.
 *
 * @example
 * simulate(problem, scheme, { events: [transit({ body: "b" })] }).advanceTo(1500).events;
 */
export function transit(options: Input<typeof transitOptions>): Event {
  const where = "transit";
  return makeEvent(where, transitOptions, options, ({ observer, radius, stop, name, ...given }) => {
    if (!(length(observer) > 0)) throw invalid(where, "observer must be a direction; got zeros.");
    return {
      name: name ?? `transit of ${given.body}`,
      direction: "rising",
      stop,
      start: (memory, { problem, start, output, value }) => {
        const [body, primary] = (["body", "primary"] as const).map((what) =>
          findBody(where, what, bodiesOf(where, problem), given[what]),
        );
        if (body === primary) throw invalid(where, "body and primary are the same body.");
        const reach =
          radius === undefined ? Infinity : radius + (bodiesOf(where, problem)[body].radius ?? 0);
        const routine = memory.routine(kernels().skyApproach, Transit, {
          position: output.position,
          velocity: output.velocity,
          body,
          primary,
          observer: memory.block(observer.map((x) => x / length(observer))),
          value,
        });
        return {
          ...routine,
          accepts: ({ position }) =>
            ![body, primary].some((each) => ledgerOf(start).fate?.[each]) &&
            length(cross(relative(position, body, primary), observer)) < reach * length(observer),
        };
      },
    };
  });
}
