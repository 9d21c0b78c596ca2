// What the invariant steps of the equations share.
import { Status } from "../../bindings/status.js";
import type { Texts } from "../fields/terms.js";
import type { Rule } from "./types.js";

/** A frame of the form 1 + k u_x, which vanishes when the gradient blows up. */
export const frameRule = (margin: string): Rule => ({
  margin,
  status: Status.OutOfDomain,
  what: (node) => `the gradient at ${node} blows up`,
  advice: "A shock may be forming, which this scheme cannot follow; if not, try a smaller dt.",
});

export const LAMBDA = "(1 - amount * (t - t0))";

/** The maps that Burgers' equation and shallow water share. */
export const VELOCITY_MAPS = {
  boost: { x: "x + amount * (t - t0)", u: "u + amount" },
  scaling: {
    t: "t * exp(2 * amount)",
    x: "x * exp(amount)",
    y: "y * exp(amount)",
    u: "u * exp(-amount)",
    v: "v * exp(-amount)",
    depth: "depth * exp(-2 * amount)",
  },
  projective: {
    t: `t0 + (t - t0) / ${LAMBDA}`,
    x: `x0 + (x - x0) / ${LAMBDA}`,
    y: `y0 + (y - y0) / ${LAMBDA}`,
    u: `${LAMBDA} * u + amount * (x - x0)`,
    v: `${LAMBDA} * v + amount * (y - y0)`,
    depth: `${LAMBDA}^2 * depth`,
  },
} satisfies Record<string, Texts>;
