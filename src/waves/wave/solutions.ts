// Potentials by name, and exact solutions at speed c = 1.
import {
  check,
  choice,
  finite,
  type Input,
  leaf,
  optional,
  options,
  positive,
  type Schema,
} from "../../core/options.js";

/** V(u) for the equations that have names. A polynomial is a formula like any other. */
export const wavePotentials = Object.freeze({
  sineGordon: "1 - cos(u)",
  sinhGordon: "cosh(u) - 1",
  phiFour: "(u^2 - 1)^2 / 4",
});

/** Formulas in x and t, with the potential that they solve: spread them into `wave`. */
export interface WaveSolution {
  readonly potential: string;
  readonly u: string;
  readonly ut: string;
}

const inside = (low: number, high: number): Schema<number> =>
  leaf(
    `above ${low} and below ${high}`,
    { type: "number", exclusiveMinimum: low, exclusiveMaximum: high },
    (x) => typeof x === "number" && x > low && x < high,
  );

const motion = {
  /** Between -1 and 1. */
  velocity: optional(inside(-1, 1), 0),
  /** Where the middle is at t = 0. */
  centre: optional(finite(), 0),
};

export const breatherOptions = options({
  /** In its own frame; between 0 and 1. */
  frequency: inside(0, 1),
  /** The angle of its oscillation at t = 0. At 0 it is at rest and at its peak. */
  phase: optional(finite(), 0),
  ...motion,
});

export const kinkOptions = options({
  /** 1 for a kink, which rises with x, and -1 for an antikink. */
  sign: optional(choice([1, -1]), 1),
  ...motion,
});

export const kinkPairOptions = options({
  /** The length of the periodic line. The kink and the antikink are half of it apart. */
  period: positive(),
  ...motion,
});

const lorentzFactor = (velocity: number): number => 1 / Math.sqrt(1 - velocity * velocity);
const travelled = (centre: number, velocity: number): string =>
  `(x - (${centre}) - (${velocity}) * t)`;

/**
 * The breather of the sine-Gordon equation. At rest it is 4 atan(k cos(ω t) / (ω cosh(k x))),
 * with k² = 1 - ω².
 *
 * @example
 * wave({ ...sineGordonBreather({ frequency: 0.9 }), domain: [-60, 60], points: 512 });
 */
export function sineGordonBreather(options: Input<typeof breatherOptions>): WaveSolution {
  const { frequency, phase, velocity, centre } = check(
    "sineGordonBreather",
    breatherOptions,
    options,
  );
  const gamma = lorentzFactor(velocity);
  const k = Math.sqrt(1 - frequency * frequency);
  const place = `${k * gamma} * ${travelled(centre, velocity)}`;
  const angle = `${frequency * gamma} * (t - (${velocity}) * (x - (${centre}))) + (${phase})`;
  const envelope = `${k / frequency} * sech(${place})`;
  const rate = `(${k * velocity}) * tanh(${place}) * cos(${angle}) - ${frequency} * sin(${angle})`;
  return {
    potential: wavePotentials.sineGordon,
    u: `4 * atan(${envelope} * cos(${angle}))`,
    ut: `${4 * gamma} * ${envelope} * (${rate}) / (1 + (${envelope} * cos(${angle}))^2)`,
  };
}

/** The kink of the sine-Gordon equation, between 0 and 2π. It is not periodic: give it ends. */
export function sineGordonKink(options: Input<typeof kinkOptions> = {}): WaveSolution {
  const { sign, velocity, centre } = check("sineGordonKink", kinkOptions, options);
  const steepness = sign * lorentzFactor(velocity);
  const place = `${steepness} * ${travelled(centre, velocity)}`;
  return {
    potential: wavePotentials.sineGordon,
    u: `4 * atan(exp(${place}))`,
    ut: `${-2 * steepness * velocity} * sech(${place})`,
  };
}

function tanhFront(place: string, velocity: number): { u: string; ut: string } {
  const steepness = lorentzFactor(velocity) * Math.SQRT1_2;
  return {
    u: `tanh(${steepness} * (${place}))`,
    ut: `(${-steepness * velocity}) * sech(${steepness} * (${place}))^2`,
  };
}

/** The kink of the phi-four equation, between -1 and 1. It is not periodic: give it ends. */
export function phiFourKink(options: Input<typeof kinkOptions> = {}): WaveSolution {
  const { sign, velocity, centre } = check("phiFourKink", kinkOptions, options);
  const { u, ut } = tanhFront(travelled(centre, velocity), velocity);
  return { potential: wavePotentials.phiFour, u: `${sign} * ${u}`, ut: `${sign} * ${ut}` };
}

/**
 * A phi-four kink and antikink that travel together round a periodic line, with u = 1 at the
 * `centre`. It is exact up to the overlap of their tails, which is round-off from a period of 110.
 */
export function phiFourKinkPair(options: Input<typeof kinkPairOptions>): WaveSolution {
  const { period, velocity, centre } = check("phiFourKinkPair", kinkPairOptions, options);
  const along = travelled(centre, velocity);
  const [kink, antikink] = ["+", "-"].map((side) =>
    tanhFront(`${along} - ${period} * round(${along} / ${period}) ${side} ${period / 4}`, velocity),
  );
  return {
    potential: wavePotentials.phiFour,
    u: `${kink.u} - ${antikink.u} - 1`,
    ut: `${kink.ut} - ${antikink.ut}`,
  };
}
