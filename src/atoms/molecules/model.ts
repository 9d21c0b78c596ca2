// The shape of a rigid molecule: its mass, its principal axes and its sites.
import { invalid, show, suggest } from "../../core/errors.js";
import {
  type Checked,
  finite,
  type Input,
  list,
  nonNegative,
  numbers,
  optional,
  options,
  positive,
  text,
} from "../../core/options.js";
import { multiply } from "../../numerics/matrices.js";
import { portable } from "../../numerics/portable.js";
import { sum } from "../../numerics/sums.js";
import { dot } from "../../numerics/vectors.js";
import { inertiaOption, type PrincipalAxes, readInertia } from "../../rigid/inertia.js";
import { atomicWeight } from "../elements.js";
import { weightedSum } from "../system.js";
import { KILOCALORIE, UNITS, type Units } from "../units.js";

const MAX_SITES = 256;

const siteOptions = options({
  /** In the body frame. */
  position: numbers(3),
  /** Its name in a file. */
  species: optional(text()),
  /** By default the atomic weight of `species`, or else 0. */
  mass: optional(nonNegative()),
  charge: optional(finite(), 0),
  /** Of Lennard-Jones; unlike sites follow the rules of Lorentz and Berthelot. */
  sigma: optional(nonNegative(), 0),
  epsilon: optional(nonNegative(), 0),
});

export const modelOptions = options({
  sites: list(siteOptions, 1, MAX_SITES),
  /** Both or neither. With them, the origin is the centre of mass and sites' masses do not count. */
  mass: optional(positive()),
  inertia: optional(inertiaOption()),
});

/** A rigid molecule as plain data. */
export type MoleculeModel = Input<typeof modelOptions>;

type Given = Checked<typeof modelOptions>;

export interface Shape extends PrincipalAxes {
  readonly mass: number;
  readonly sites: Given["sites"];
  /** By site. Where the model has its own mass and inertia, they count for nothing. */
  readonly masses: Float64Array;
  /** x, y, z by site from the centre of mass: in the user's body frame, and along the axes. */
  readonly offsets: Float64Array;
  readonly arms: Float64Array;
}

const BARE = { charge: 0, sigma: 0, epsilon: 0 };

/** The atoms of a water in the xz plane, with its hydrogens towards +z. The angle is in degrees. */
function water(bond: number, angle: number, charge: number, oxygen: object): Given["sites"] {
  const half = (angle * Math.PI) / 360;
  const [x, z] = [bond * portable("sin", half), bond * portable("cos", half)];
  const hydrogen = { ...BARE, species: "H", mass: 1.008, charge };
  return [
    { ...BARE, species: "O", mass: 15.9994, ...oxygen, position: Float64Array.of(0, 0, 0) },
    { ...hydrogen, position: Float64Array.of(x, 0, z) },
    { ...hydrogen, position: Float64Array.of(-x, 0, z) },
  ];
}

/** The ready models, by their names. */
const READY: Readonly<Record<string, (units: Units) => Given["sites"]>> = {
  // Jorgensen and others (1983).
  tip4p(units) {
    const [repulsion, attraction] = [6e5, 610];
    const sigma = portable("pow", repulsion / attraction, 1 / 6);
    const epsilon = ((attraction * attraction) / (4 * repulsion)) * KILOCALORIE * units.kinetic;
    return [
      ...water(0.9572, 104.52, 0.52, { sigma, epsilon }),
      { ...BARE, charge: -1.04, position: Float64Array.of(0, 0, 0.15) },
    ];
  },
  // Berendsen, Grigera and Straatsma (1987).
  spce: ({ boltzmann }) =>
    water(1, 109.47, 0.4238, {
      charge: -0.8476,
      sigma: 3.16555789,
      epsilon: 78.19743111 * boltzmann,
    }),
};

/** Of point masses about the origin, row by row. */
export const inertiaTensor = (masses: Float64Array, places: Float64Array): Float64Array =>
  new Float64Array(9).map((_, k) =>
    masses.reduce((total, m, site) => {
      const r = places.subarray(3 * site);
      return total + m * (Number(k % 4 === 0) * dot(r, r) - r[k % 3] * r[Math.floor(k / 3)]);
    }, 0),
  );

/** The mass and inertia of point masses, and their places from their centre. */
function ofPointMasses(
  what: string,
  masses: Float64Array,
  places: Float64Array,
): Omit<Shape, "sites" | "masses" | "arms"> {
  const mass = sum(masses);
  if (mass === 0) {
    throw invalid(
      "molecules",
      `${what} has no mass. Give its sites masses, or it mass and inertia.`,
    );
  }
  const moment = weightedSum(masses, places);
  const offsets = places.map((x, i) => x - moment[i % 3] / mass);
  const principal = readInertia("molecules", what, inertiaTensor(masses, offsets));
  if (Math.min(...principal.moments) < 1e-12 * Math.max(...principal.moments)) {
    throw invalid(
      "molecules",
      `the masses of ${what} lie on a line; a linear rotor is not supported.`,
    );
  }
  return { mass, offsets, ...principal };
}

function makeShape(name: string, { sites, mass, inertia }: Given, units: Units): Shape {
  const what = `the model ${show(name)}`;
  if ((mass === undefined) !== (inertia === undefined)) {
    throw invalid("molecules", `${what} needs both mass and inertia, or neither.`);
  }
  const unsized = sites.findIndex(({ sigma, epsilon }) => epsilon > 0 && sigma === 0);
  if (unsized >= 0)
    throw invalid("molecules", `site ${unsized} of ${what} has epsilon, but no sigma.`);
  const places = Float64Array.from(sites.flatMap(({ position }) => [...position]));
  const weightOf = (species = ""): number =>
    units === UNITS.consistent ? 0 : (atomicWeight(species) ?? 0);
  const masses = Float64Array.from(sites, (site) => site.mass ?? weightOf(site.species));
  const body =
    mass && inertia
      ? { mass, offsets: places, ...readInertia("molecules", what, inertia) }
      : ofPointMasses(what, masses, places);
  return { ...body, sites, masses, arms: multiply(body.offsets, body.axes) };
}

/** The shape of a species, from the user's models or the ready ones. */
export function shapeOf(
  name: string,
  models: Readonly<Record<string, Given>>,
  units: Units,
): Shape {
  if (Object.hasOwn(models, name)) return makeShape(name, models[name], units);
  if (!Object.hasOwn(READY, name)) {
    const hint = suggest(name, Object.keys({ ...models, ...READY }));
    throw invalid("molecules", `the species ${show(name)} has no entry in models. ${hint}`);
  }
  if (units === UNITS.consistent) {
    throw invalid(
      "molecules",
      `${show(name)} is in Å, fs and amu. Use the units "eV" or "kcal/mol".`,
    );
  }
  return makeShape(name, { sites: READY[name](units) }, units);
}
