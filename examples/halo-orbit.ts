// Halo orbits about the Earth-Moon L1 point, in the restricted three-body problem, with their
// multipliers. Each orbit is the guess for the next, which is a little higher.
// `npx tsx examples/halo-orbit.ts`
import { periodicOrbit } from "phaseflow/analysis";
import { ode, taylor } from "phaseflow/ode";

const MOON_SHARE = 0.01215058561;
const KILOMETRES = 384_400;
const DAYS = 27.321661 / (2 * Math.PI);

const earth = "(1 - mu)/((x + mu)^2 + y^2 + z^2)^1.5";
const moon = "mu/((x - 1 + mu)^2 + y^2 + z^2)^1.5";
const f = {
  x: "vx",
  y: "vy",
  z: "vz",
  vx: `x + 2*vy - (x + mu)*${earth} - (x - 1 + mu)*${moon}`,
  vy: `y - 2*vx - y*(${earth} + ${moon})`,
  vz: `-z*(${earth} + ${moon})`,
};

let guess = { x: 0.823, vy: 0.134, period: 2.75 };
for (let k = 0; k < 6; k++) {
  const z = 0.02 + 0.01 * k;
  const start = { x: guess.x, y: 0, z, vx: 0, vy: guess.vy, vz: 0 };
  const problem = ode({ y: start, f, parameters: { mu: MOON_SHARE } });
  // The orbit crosses the plane y = 0 at right angles, and its height there chooses it.
  const { state, period, multipliers } = periodicOrbit(problem, taylor(), {
    period: guess.period,
    fixed: ["y", "z", "vx", "vz"],
  });
  guess = { x: state.y[0], vy: state.y[4], period };
  const written = multipliers.map(({ re, im }) =>
    Math.abs(im) < 1e-4
      ? re.toPrecision(5)
      : `${re.toFixed(4)}${im < 0 ? "" : "+"}${im.toFixed(4)}i`,
  );
  console.log(
    `height ${(z * KILOMETRES).toFixed(0)} km: x = ${guess.x.toFixed(8)}, vy = ${guess.vy.toFixed(8)}, ` +
      `period ${(period * DAYS).toFixed(4)} days\n  multipliers ${written.join(", ")}`,
  );
}
