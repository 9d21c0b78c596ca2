// Every step of the long runs of Fülöp and others (2020), and of Huang, Zeng and Qin (2003).
import { simulate } from "phaseflow";
import { boussinesq, boussinesqSoliton, preissman, threeLevelTheta } from "phaseflow/waves";
import { cosinePulse, rod, staggeredRheology } from "phaseflow/waves";
import { expect, test } from "vitest";
import { add, highest, lowest, rangeOver } from "../support/fields.js";
import { expectClose, expectRelative } from "../support/index.js";

test("the four energies of a Zener rod, from the end of the pulse to t = 100", () => {
  const left = { stress: cosinePulse({ duration: 0.2 }) };
  const bar = rod({ domain: [0, 1], points: 201, viscosity: 5, relaxationTime: 1.25, left });
  const range = rangeOver(simulate(bar, staggeredRheology()).step(81), 39_919, 1, (sim) => {
    const { kinetic, elastic, rheological, thermal } = sim.diagnostics();
    return kinetic + elastic + rheological + thermal;
  });
  expectClose(range, [0.038225, 0.0382465], 1e-7);
});

const dt = 0.125;
const fifteenPoint = preissman({ dt, form: "threeLevel" });

/** The least and the greatest of each figure, over 10,000 steps of a sum of solitons. */
function ranges(end, solitons, scheme) {
  const grid = { domain: [-end, end], points: 4 * end };
  const level = (t) => add(...solitons.map((s) => boussinesqSoliton({ ...grid, ...s }).at(t).u));
  const sim = simulate(boussinesq({ ...grid, u: level(0), next: { dt, u: level(dt) } }), scheme);
  const rows = Array.from({ length: 10_000 }, () => {
    const { u } = sim.step(1).state;
    return { trough: lowest(u), ripple: highest(u), ...sim.invariants() };
  });
  return (name) => [lowest, highest].map((pick) => pick(rows.map((row) => row[name])));
}

test("one Boussinesq soliton", () => {
  const range = ranges(60, [{ amplitude: 0.5 }], fifteenPoint);
  expectClose(range("trough"), [-0.49985, -0.49643], 1e-4);
  expect(range("ripple")[1]).toBeLessThan(1e-3);
  expectClose(range("energy"), [0.811072, 0.8110727], 6e-7);
  expectClose(range("mass"), [-3.4641016, -3.4641016], 1e-7);
});

test("the theta scheme is less accurate, but not unstable", () => {
  const range = ranges(60, [{ amplitude: 0.5 }], threeLevelTheta({ dt }));
  const [least, most] = range("energy");
  expectRelative([range("ripple")[1], most - least], [2.2e-3, 1.3e-4], 0.05);
});

test("two solitons", () => {
  const pair = [
    { amplitude: 0.369, center: -50 },
    { amplitude: 0.369, direction: "left" },
  ];
  expectClose(ranges(100, pair, fifteenPoint)("energy"), [1.17333, 1.17343], 2e-5);
});
