import { check, flag, type Input, optional, options } from "../../core/options.js";
import { length, relative } from "../../numerics/vectors.js";
import { centreState, placeBodies } from "../elements/coordinates.js";
import { unitSystem } from "../units.js";
import { ASTRONOMICAL, type ReadySystem } from "./solar-system.js";

/** Name, solar masses, radius in km; Jacobi period in days, eccentricity, pericentre, mean longitude. */
const PLANETS = [
  [
    "b",
    0.0000041297145833,
    6927,
    1.5112868036098193,
    0.0066945347902135,
    3.9138033639162217,
    6.280787124388045,
  ],
  [
    "c",
    0.0000039564821698,
    6735,
    2.4227038555269917,
    0.0019585600861175,
    3.956881017392271,
    3.275210344447146,
  ],
  [
    "d",
    0.0000011720208671,
    4924,
    4.050436808707626,
    0.0072217598426537,
    3.6462719004641233,
    0.2445003452092198,
  ],
  [
    "e",
    0.0000021148831802,
    5855,
    6.102926401945205,
    0.0052151102407526,
    0.9017217708596807,
    1.4578342582705632,
  ],
  [
    "f",
    0.0000031362928581,
    6665,
    9.210397660413415,
    0.0095027023237257,
    3.110582560694937,
    1.0048074576831532,
  ],
  [
    "g",
    0.0000039669131016,
    7188,
    12.356232133265927,
    0.0032634092345139,
    5.809229352482513,
    1.4551190036825181,
  ],
  [
    "h",
    9.816083968e-7,
    4815,
    18.778792096447667,
    0.004403717996692,
    3.235937449112842,
    5.076386271052922,
  ],
] as const;
const STAR = { name: "TRAPPIST-1", mass: 0.0898 };

export const trappist1Options = options({
  /** Gives each planet the figure of a fluid body, turning in step with its orbit. */
  rigid: optional(flag(), false),
  /** Makes the planets rigid, and has the star raise tides on them. */
  tides: optional(flag(), false),
});

/**
 * TRAPPIST-1 and its planets b to h: coplanar and barycentric, in au, days and solar masses. It is
 * a model of the resonant chain, with no epoch, and does not predict observed transits.
 *
 * @see Masses: Agol and others (2021). Orbits: Teyssandier and others (2022). Both, and the radii,
 * as listed with Posidonius (Blanco-Cuaresma and Bolmont). Interiors: Bolmont and others (2020).
 */
export function trappist1(options: Input<typeof trappist1Options> = {}): ReadySystem {
  const { rigid, tides } = check("trappist1", trappist1Options, options);
  const { G, metre, second } = unitSystem(ASTRONOMICAL);
  const planets = PLANETS.map(
    ([name, mass, , period, eccentricity, longitudeOfPericentre, meanLongitude]) => ({
      name,
      mass,
      orbit: {
        period,
        eccentricity,
        inclination: 0,
        longitudeOfNode: 0,
        longitudeOfPericentre,
        meanLongitude,
      },
    }),
  );
  const listed = [STAR, ...planets];
  const masses = Float64Array.from(listed, ({ mass }) => mass);
  const state = centreState("trappist1", placeBodies(listed, G, "jacobi", String), masses);
  const bodies = listed.map(({ name, mass }, i): ReadySystem["bodies"][number] => {
    const [position, velocity] = [state.position, state.velocity].map((x) => [
      ...x.slice(3 * i, 3 * i + 3),
    ]);
    if (i === 0 || !(rigid || tides)) return { name, mass, position, velocity };
    const [, , radiusKm, period] = PLANETS[i - 1];
    const outward = relative(state.position, i, 0);
    const [c, s] = outward.map((x) => x / length(outward));
    const figure = {
      radius: 1e3 * radiusKm * metre,
      fluidLoveNumber: 0.9532,
      inertiaFactor: 0.3308,
      attitude: [c, -s, 0, s, c, 0, 0, 0, 1],
      angularVelocity: [0, 0, (2 * Math.PI) / period],
      ...(tides && { tides: { loveNumber: 0.299, timeLag: 712.37 * second } }),
    };
    return { name, mass, position, velocity, rigid: figure };
  });
  return { G, units: { ...ASTRONOMICAL }, bodies };
}
