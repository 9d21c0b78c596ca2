// Members of a sweep that differ in their numbers share lanes, and keep the bits of single runs.
import { sweep } from "phaseflow/ensemble";
import { simulateScenario } from "phaseflow/scenario";
import { expect, test } from "vitest";
import { Workspace } from "../../bindings/workspace.js";
import { originalStart } from "../../src/core/changes.js";
import { internals } from "../../src/core/types.js";
import { vary } from "../../src/ensemble/variations.js";
import { build } from "../../src/scenario/build.js";
import { despinning, eros } from "../support/eros.js";

const inertias = {
  "problem.inertia": [
    [1, 2, 3],
    [3, 1, 2],
    [2, 2, 5],
  ],
};
const top = { type: "rigidBody", inertia: [1, 2, 3], momentum: [1, -2, 3] };
const rates = { "problem.parameters.k": [0.5, 1, 3] };
const splitting = { type: "secularSplitting", dt: 50 };

test.each([
  [top, { type: "exactRotation", dt: 0.3 }, inertias],
  [
    { ...top, potential: "k * R13", parameters: { k: 1 } },
    { type: "splitRotation", dt: 0.1, coefficients: "omelyan4" },
    { ...inertias, ...rates },
  ],
  [
    { ...top, weightMoment: [0, 0, 1] },
    { type: "splitRotation", dt: 0.05, freeStep: "moserVeselov6" },
    inertias,
  ],
  [
    { ...top, type: "satellite", orbitalRate: 1 },
    { type: "liePoisson", dt: 0.1 },
    { ...inertias, "problem.orbitalRate": [0, 0.5, 2] },
  ],
  [
    { type: "reducedRigidBody", inertia: [1, 2, 3], spin: [0.48, 0.6, 0.64] },
    { type: "lieSeries", dt: 0.1, corrected: true },
    inertias,
  ],
  [
    {
      type: "spinField",
      spin: [0, 0, 1],
      generator: ["cos(k * t)", "mx", 1],
      parameters: { k: 1 },
    },
    { type: "lieEuler", dt: 0.1, corrected: true },
    rates,
  ],
  [{ type: "secularSpin", ...eros }, splitting, { "problem.obliquity": [10, 60, 170] }],
  [
    { type: "secularSpin", ...despinning },
    splitting,
    { "problem.precession": [20, 165, 900], "problem.tidalRate": [0, 1e-5, 1e-4] },
  ],
])("%j under %j", async (problem, scheme, grid) => {
  const scenario = { problem, scheme, until: 20.5 * scheme.dt };
  const results = await sweep({ ...scenario, sweep: { grid } }, { workers: 0 });
  const members = results.map(({ variation }) => vary(scenario, variation));
  results.forEach(({ state }, k) =>
    expect(state).toEqual(simulateScenario(members[k]).advanceTo(scenario.until).state),
  );

  const parts = members.map((member) => build(member).problem[internals]);
  const { together } = build(scenario).scheme[internals].method;
  const starts = parts.map(({ model }) => originalStart(model, 0));
  expect(
    together(
      parts.map(({ abilities }) => abilities),
      new Workspace(),
      starts,
    ),
  ).toBeDefined();
});

test("spins on different orbits run apart", async () => {
  const problem = {
    type: "secularSpin",
    obliquity: 1,
    precession: 1,
    orbit: { q: "sin(k * t) / 5", p: 0 },
    parameters: { k: 1 },
  };
  const scenario = { problem, scheme: { ...splitting, dt: 0.1 }, until: 2 };
  for (const { state, variation } of await sweep(
    { ...scenario, sweep: { grid: rates } },
    { workers: 0 },
  ))
    expect(state).toEqual(simulateScenario(vary(scenario, variation)).advanceTo(2).state);
});
