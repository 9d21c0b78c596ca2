// The option `forces`: oblateness, migration and radiation, each with its reaction and its energy.
import type { Block } from "../../../bindings/block.js";
import * as layout from "../../../bindings/generated/gravity-forces.js";
import type { Routine } from "../../../bindings/record.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid } from "../../core/errors.js";
import { dot, length, relative } from "../../numerics/vectors.js";
import { type Body, findBody } from "../bodies.js";
import { entry, type Gravity, heaviest } from "./direct.js";
import type { ForceOptions } from "./extra-options.js";
import type { PairedField } from "./field.js";
import {
  acted,
  type DragCoefficients,
  gmOf,
  massOf,
  type PlaceOf,
  traceDrag,
  type TracedBodies,
  traceOblateness,
} from "./traced.js";

/** Where a force is laid out. Bodies go by their index in the problem, and one that is gone has no slot. */
export interface Site {
  readonly memory: Workspace;
  /** The record of the perturbation, which has the arrays. */
  readonly arrays: Block;
  readonly G: number;
  readonly field: PairedField;
  readonly slotOf: (body: number) => number | undefined;
  readonly massOf: (body: number) => number;
}

export interface Force {
  /** The invariants that it does not keep. */
  readonly breaks: readonly string[];
  readonly link: (site: Site) => Routine | undefined;
  readonly trace: (bodies: TracedBodies, placeOf: PlaceOf) => void;
  readonly energy?: (position: Float64Array, gravity: Gravity) => number;
}

export interface Setting {
  readonly bodies: readonly Body[];
  readonly mass: Float64Array;
  /** From the units, or from `relativity`. */
  readonly speedOfLight: number | undefined;
  readonly warnings: string[];
}

type Of<Type> = Extract<ForceOptions, { type: Type }>;

const offsetOf = (slot: number): number => 8 * entry(slot, layout.PAIR, 0);

/** The table of strengths for the pairs from `first` on. */
function strengthTable(
  { memory, G, slotOf, massOf }: Site,
  bodies: readonly number[],
  strengthOf: (body: number) => number,
  first: number,
  pairs: number,
): Block {
  const table = new Float64Array((pairs * layout.PAIR) / 8);
  for (const body of bodies) {
    const slot = slotOf(body);
    if (slot === undefined) continue;
    table[entry(slot - 2 * first, layout.PAIR, layout.STRENGTH)] = strengthOf(body);
    table[entry(slot - 2 * first, layout.PAIR, layout.STRENGTH_GM)] = G * massOf(body);
  }
  return memory.block(table);
}

function oblateness(what: string, given: Of<"oblateness">, { bodies }: Setting): Force {
  const { radius, j2, j4 = 0, axis: pole = [0, 0, 1] } = given;
  const own = findBody("nbody", `${what}.body`, bodies, given.body);
  if (!(length(pole) > 0)) throw invalid("nbody", `${what}.axis must be a direction; got zeros.`);
  const axis = Array.from(pole, (x) => x / length(pole));
  const [second, fourth] = [j2 * radius * radius, j4 * radius * radius * radius * radius];
  const feels = (body: number): boolean =>
    body !== own && !(bodies[own].small && bodies[body].small);
  const others = [...bodies.keys()].filter(feels);
  return {
    breaks: ["angularMomentum"],
    link(site) {
      const slot = site.slotOf(own);
      if (slot === undefined) return undefined;
      const [x, y, z] = axis;
      return site.memory.routine(layout.kernels().addOblateness, layout.Oblateness, {
        ...{ second, fourth, x, y, z, ports: site.arrays },
        strengths: strengthTable(site, others, () => 1, 0, site.field.size / 6),
        own: offsetOf(slot),
        gm: site.G * site.massOf(own),
      });
    },
    trace: (traced, placeOf) =>
      traceOblateness(traced, placeOf(own), others.map(placeOf), axis, second, fourth),
    energy: (position, { G, mass }) =>
      others.reduce((sum, body) => {
        if (mass[body] * mass[own] === 0) return sum;
        const x = relative(position, body, own);
        const r2 = dot(x, x);
        const s2 = (dot(x, axis) * dot(x, axis)) / r2;
        const terms = second * (1.5 * s2 - 0.5) + (fourth * ((35 * s2 - 30) * s2 + 3)) / (8 * r2);
        return sum + (G * mass[own] * mass[body] * terms) / (r2 * Math.sqrt(r2));
      }, 0),
  };
}

type Coefficients = DragCoefficients & { readonly light?: number };

function linkDrag(
  site: Site,
  primary: number,
  bodies: readonly number[],
  strengthOf: (body: number) => number,
  coefficients: Coefficients,
): Routine | undefined {
  const own = site.slotOf(primary);
  const pairs = bodies.flatMap((body) => site.slotOf(body) ?? []).map((slot) => slot >> 1);
  if (own === undefined || site.massOf(primary) === 0 || pairs.length === 0) return undefined;
  const [first, last] = [Math.min, Math.max].map((pick) => pairs.reduce((a, b) => pick(a, b)));
  return site.memory.routine(layout.kernels().addDrag, layout.Drag, {
    ...{ along: 0, radial: 0, vertical: 0, light: 0, inverseLightSpeed: 0, ...coefficients },
    ports: site.arrays,
    begin: first * layout.PAIR,
    end: (last + 1) * layout.PAIR,
    strengths: strengthTable(site, bodies, strengthOf, first, last + 1 - first),
    own: offsetOf(own),
    gm: site.G * site.massOf(primary),
  });
}

function readPrimary(what: string, given: number | string | undefined, setting: Setting): number {
  const { bodies, mass } = setting;
  const primary = given === undefined ? heaviest(mass) : findBody("nbody", what, bodies, given);
  if (mass[primary] === 0) throw invalid("nbody", `${what} must be a body with mass.`);
  return primary;
}

function migration(what: string, given: Of<"migration">, setting: Setting): Force {
  const primary = readPrimary(`${what}.primary`, given.primary, setting);
  const bodies = [given.body]
    .flat()
    .map((body) => findBody("nbody", `${what}.body`, setting.bodies, body));
  if (bodies.includes(primary))
    throw invalid("nbody", `${what}.body is the primary that it should orbit.`);
  const times = [given.semiMajorAxisTime, given.eccentricityTime, given.inclinationTime];
  if (times.every((time) => time === undefined))
    throw invalid(
      "nbody",
      `${what} needs a semiMajorAxisTime, an eccentricityTime or an inclinationTime.`,
    );
  const [shrinking, radial, vertical] = times.map((time) => 1 / (time ?? Infinity));
  const coefficients = { along: shrinking / 2, radial, vertical };
  return {
    breaks: ["energy", "angularMomentum"],
    link(site) {
      // With the reaction, the relative acceleration is the whole of the force.
      const share = (body: number): number => 1 / (1 + site.massOf(body) / site.massOf(primary));
      return linkDrag(site, primary, bodies, share, coefficients);
    },
    trace(traced, placeOf) {
      const { g } = traced;
      for (const [place] of acted(traced, placeOf, primary, bodies)) {
        const [own, central] = [place, placeOf(primary)].map((each) => massOf(traced, each));
        traceDrag(
          traced,
          placeOf(primary),
          place,
          g.div(central, g.add(central, own)),
          g.zero,
          coefficients,
        );
      }
    },
  };
}

function radiation(what: string, given: Of<"radiation">, setting: Setting): Force {
  const { bodies, warnings } = setting;
  const { beta, speedOfLight = setting.speedOfLight } = given;
  const source = readPrimary(`${what}.source`, given.source, setting);
  if (typeof beta !== "number" && beta.length !== bodies.length)
    throw invalid(
      "nbody",
      `${what}.beta must be one number, or one for each of the ${bodies.length} bodies.`,
    );
  const betaOf = (body: number): number => (typeof beta === "number" ? beta : beta[body]);
  const others = [...bodies.keys()].filter((body) => body !== source && betaOf(body) !== 0);
  const dust = others.filter((body) => bodies[body].mass === 0 || bodies[body].small);
  const grains = typeof beta === "number" && dust.length > 0 ? dust : others;
  if (speedOfLight === undefined)
    warnings.push(
      `nbody: ${what} has no Poynting-Robertson drag. For that, give it a speedOfLight, or give the units.`,
    );
  const inverseLightSpeed = 1 / (speedOfLight ?? Infinity);
  return {
    breaks: speedOfLight === undefined ? [] : ["energy", "angularMomentum"],
    link: (site) =>
      linkDrag(site, source, grains, betaOf, {
        light: site.G * site.massOf(source),
        inverseLightSpeed,
      }),
    trace(traced, placeOf) {
      for (const [place, body] of acted(traced, placeOf, source, grains)) {
        const [strength, light] = [traced.g.constant(betaOf(body)), gmOf(traced, placeOf(source))];
        traceDrag(traced, placeOf(source), place, strength, light, { inverseLightSpeed });
      }
    },
    energy: (position, { G, mass }) =>
      grains.reduce((sum, body) => {
        const strength = betaOf(body) * G * mass[source] * mass[body];
        return strength ? sum + strength / length(relative(position, body, source)) : sum;
      }, 0),
  };
}

export const readForces = (list: readonly ForceOptions[], setting: Setting): Force[] =>
  list.map((given, i) => {
    const what = `forces[${i}]`;
    if (given.type === "oblateness") return oblateness(what, given, setting);
    return given.type === "migration"
      ? migration(what, given, setting)
      : radiation(what, given, setting);
  });
