import type { Routine } from "../../../bindings/record.js";
import { makeScheme } from "../../core/define.js";
import { requireStable } from "../../core/errors.js";
import { type Input, options, positive } from "../../core/options.js";
import type { Scheme } from "../../core/types.js";
import { maxNorm } from "../../numerics/sums.js";
import { type Field, PeriodicLine } from "../dispersive/periodic-line.js";
import { givenLevel, threeLevels } from "../dispersive/steppers.js";
import { dispersion } from "./box-operator.js";
import { nodalInvariants } from "./invariants.js";
import type { KdvLike } from "./kdv.js";

export const zabuskyKruskalOptions = options({ dt: positive() });

/** The largest frequency |sin(k dx) (a - b cos(k dx))| of the equation frozen at any node. */
function fastestFrequency(line: PeriodicLine): number {
  const { u } = line.start.state;
  const nudge = 1e-5 * maxNorm(u) || 1e-100;
  const names = { u: line.scratch("u", u), nudge };
  const speeds = line.sampler("(flux(u + nudge) - flux(u - nudge)) / (2*nudge)", names)();
  const b = 2 * dispersion(line);
  return speeds.reduce((most, speed) => {
    const a = Math.abs(b - speed / line.dx);
    const cosine = (2 * b) / (a + Math.sqrt(a * a + 8 * b * b)) || 0;
    const frequency = Math.sqrt(1 - cosine * cosine) * (a + b * cosine);
    return frequency > most ? frequency : most;
  }, 0);
}

/**
 * The explicit leapfrog scheme of Zabusky and Kruskal for {@link kdv}, started by an Euler step.
 *
 * Order 2 in space and time; keeps mass. A step is cheap, but dt must stay below about
 * 0.385 dx³ / delta², and long runs can grow a mode that alternates in time. The flux in a cell is
 * its mean by Simpson's rule, which for eta u²/2 is their three-point average.
 *
 * @example
 * simulate(soliton, zabuskyKruskal({ dt: 0.002 })).advanceTo(2);
 *
 * @see Zabusky and Kruskal (1965).
 */
export function zabuskyKruskal(options: Input<typeof zabuskyKruskalOptions>): Scheme<KdvLike> {
  return makeScheme("zabuskyKruskal", zabuskyKruskalOptions, options, ({ dt }) => ({
    order: 2,
    preserves: ["mass", "reversibility"],
    reference: "Zabusky and Kruskal (1965)",
    backwards: true,
    start: ({ kdv }: KdvLike, memory, start) => {
      const line = new PeriodicLine("zabuskyKruskal", kdv, memory, start);
      const why = "the shortest waves turn by more than a radian a step";
      const limit = 1 / fastestFrequency(line);
      requireStable(line.where, dt, limit, why, 0.9 * limit);
      const [output, f] = [line.scratch("u"), line.scratch("flux")];
      const push = (to: Field, u: Field, h: number): Routine[] => [
        line.assign(f, "k * (A(flux(u)) + 4*flux(A(u)/2)) + d * A(Y(u))", {
          u,
          k: h / (6 * line.dx),
          d: (h * dispersion(line)) / 2,
        }),
        line.assign(to, "to - (f - at(f, -1))", { to, f }),
      ];
      const stepper = threeLevels(line, {
        dt,
        initial: start.state,
        given: givenLevel(line, dt),
        first: ({ u }) => push(u, u, dt),
        leap: (far, near, h) => push(far.u, near.u, 2 * h),
        observe: ({ u }) => [line.copy(output, u)],
        output: { u: output },
        blowUp: "Leapfrog has gone unstable. Try a smaller dt, or preissman.",
      });
      return { ...stepper, invariants: nodalInvariants(line, "differences") };
    },
  }));
}
