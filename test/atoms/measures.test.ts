import { simulate } from "phaseflow";
import {
  atoms,
  frameOf,
  langevin,
  meanSquaredDisplacement,
  molecules,
  radialDistribution,
  readXyz,
  writeXyz,
} from "phaseflow/atoms";
import { verlet } from "phaseflow/ode";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, randomArray } from "../support/index.js";
import { rockSalt } from "./crystals.js";

const FREE = { mass: 1, units: "consistent", potential: { type: "pair", energy: 0, cutoff: 1e-3 } };
const gas = (count, more) =>
  atoms({ ...FREE, species: "A", position: randomArray(3 * count), cell: [2, 2, 2], ...more });

describe("radialDistribution", () => {
  test("counts the shells of rock salt, past the width of its cell", () => {
    const lattice = rockSalt(1);
    const shells = (between) => {
      const pairs = radialDistribution(atoms({ ...FREE, ...lattice }), {
        between,
        cutoff: 2.09,
        bins: 19,
      });
      return [...new Set(pairs.add(lattice).result().coordination)];
    };
    expect(shells()).toEqual([0, 6, 18, 26, 32]);
    expect(shells(["Na", "Cl"])).toEqual([0, 6, 14]);
    expect(shells(["Cl", "Cl"])).toEqual([0, 12, 18]);
  });

  test("is 1 for an ideal gas, in a cell that changes", () => {
    const pairs = radialDistribution(gas(31), { bins: 4 });
    const all = randomArray(93 * 300);
    for (let frame = 0; frame < 300; frame++) {
      const size = 1 + (frame % 2);
      const position = all.slice(93 * frame, 93 * (frame + 1)).map((x) => size * x);
      pairs.add({ position, cell: [2, 2, 2].map((x) => size * x) });
    }
    const { r, g, frames } = pairs.result();
    expect([frames, ...r]).toEqual([300, 0.125, 0.375, 0.625, 0.875]);
    expectClose(g.slice(1), [1, 1, 1], 0.04);
  });

  test("takes the sites of molecules, without pairs inside one, and the same from a file", () => {
    const water = molecules({
      species: "spce",
      position: [0, 0, 0],
      cell: [3, 3, 3],
      repeat: [2, 1, 1],
      cutoff: 4,
    });
    const sim = simulate(water, verlet({ dt: 1 }));
    const [frame] = readXyz(writeXyz(frameOf(water, sim)));
    const options = { between: ["O", "H"], cutoff: 2.5, bins: 7 };
    const { coordination } = radialDistribution(water, options).add(sim).result();
    expect([...coordination]).toEqual([0, 0, 0, 0, 0, 0, 2]);
    expect(radialDistribution(frame, options).add(frame).result().coordination).toEqual(
      coordination,
    );
    expectError(() => radialDistribution(water, { between: ["O", "N"] }), "INVALID_INPUT", /"N"/);
    expectError(() => radialDistribution(water).result(), "INVALID_INPUT", /add a frame/);
    expectError(
      () => radialDistribution(water).add({ position: [0] }),
      "INVALID_INPUT",
      /position/,
    );
  });
});

describe("meanSquaredDisplacement", () => {
  test.each([1, 2, 19])("is exact for %i atoms in flight, folded or not", (count) => {
    const [start, velocity] = [randomArray(3 * count), randomArray(3 * count, 5)];
    for (const wrapped of [false, true]) {
      const spread = meanSquaredDisplacement(gas(count), {
        every: 0.5,
        removeDrift: false,
        wrapped,
      });
      for (let frame = 0; frame <= 70; frame++) {
        const position = start.map((x, i) => x + 0.5 * frame * velocity[i]);
        spread.add({ position: wrapped ? position.map((x) => (x + 200) % 2) : position });
      }
      const { time, msd, diffusive } = spread.result();
      expect([time[1], time.at(-1), diffusive]).toEqual([0.5, 32, false]);
      expectRelative(
        msd,
        time.map((t) => (t * Math.hypot(...velocity)) ** 2 / count),
        1e-12,
      );
    }
  });

  test("finds Einstein's constant within its error, and not the breathing of a cell", () => {
    const problem = gas(201, {
      position: randomArray(603).map((x) => x + 1000),
      temperature: 3,
      skin: 0.2,
    });
    for (const pressure of [undefined, 75]) {
      const sim = simulate(problem, langevin({ dt: 0.05, temperature: 3, friction: 5, pressure }));
      const spread = meanSquaredDisplacement(problem);
      for (const sample of sim.sample({ until: 60, every: 0.2 })) spread.add(sample);
      const { diffusion, standardError, diffusive } = spread.result();
      expectClose(diffusion, 0.6, 3 * standardError);
      expectClose(standardError / 0.6, 0.025, 0.015);
      expect(diffusive).toBe(true);
    }
  });

  test("refuses frames without a time, or at uneven times", () => {
    const sim = simulate(gas(2), verlet({ dt: 1 }));
    const spread = () => meanSquaredDisplacement(gas(2)).add(sim);
    expectError(() => spread().add(sim.state), "INVALID_INPUT", /Give the option every/);
    expectError(() => spread().add(sim.step(1)).add(sim.step(2)), "INVALID_INPUT", /evenly/);
    expectError(() => spread().result(), "INVALID_INPUT", /three frames/);
  });
});
