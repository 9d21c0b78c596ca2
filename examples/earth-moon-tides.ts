// Tides between the Earth and a close, eccentric Moon (Chen, Li and Tao 2021, section 4.2.2): the
// day lengthens, and the Moon's spin rises towards the rate of its pericentre passages.
// `npx tsx examples/earth-moon-tides.ts [years]`
import { simulate } from "phaseflow";
import { nbody, spinOrbit, unitSystem } from "phaseflow/gravity";

const YEAR = 365.25;
const until = YEAR * Number(process.argv[2] ?? 500);
const units = { length: "km", time: "day", mass: "earth mass" } as const;
const { second } = unitSystem(units);
const PERIODS = [1, 14];

const problem = nbody({
  units,
  bodies: [
    {
      name: "Earth",
      mass: 1,
      rigid: {
        radius: 6378.137,
        flattening: 0.00335,
        angularVelocity: [0, 0, (2 * Math.PI) / PERIODS[0]],
        tides: { loveNumber: 0.305, timeLag: 698 * second },
      },
    },
    {
      name: "Moon",
      mass: 0.0123,
      orbit: { semiMajorAxis: 269_276, eccentricity: 0.4 },
      rigid: {
        radius: 1738.1,
        flattening: 0.0012,
        angularVelocity: [0, 0, (2 * Math.PI) / PERIODS[1]],
        tides: { loveNumber: 0.02416, timeLag: 8639 * second },
      },
    },
  ],
  barycentric: true,
});

const sim = simulate(problem, spinOrbit({ dt: 1e-4 * YEAR }));
const start = sim.state.spin ?? [];
const rows = Array.from(sim.sample({ until, every: until / 10 }), ({ t, state: { spin = [] } }) => {
  const [earth, moon] = PERIODS.map((period, i) => (period * start[3 * i + 2]) / spin[3 * i + 2]);
  return {
    year: Math.round(t / YEAR),
    "Earth's day, s": Number((earth / second).toFixed(2)),
    "Moon's day, d": Number(moon.toFixed(4)),
  };
});
console.table(rows);
