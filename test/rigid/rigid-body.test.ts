import { simulate } from "phaseflow";
import { invariantDrift, observedOrder } from "phaseflow/diagnostics";
import { rotateFreely } from "phaseflow/kernels";
import { composition, gaussLegendre } from "phaseflow/ode";
import {
  attitudeError,
  attitudeMatrix,
  attitudeQuaternion,
  exactRotation,
  rigidBody,
  splitRotation,
} from "phaseflow/rigid";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, randomArray } from "../support/index.js";
import { turnedBy } from "../support/rotations.js";

const body = { inertia: [1, 2, 3], momentum: [1, -2, 3], attitude: [0.1, 0.2, 0.3, 0.9] };
const tensor = [
  [2, 0.1, 0.2],
  [0.1, 3, -0.3],
  [0.2, -0.3, 4],
];
const run = (options, scheme = exactRotation({ dt: 0.05 })) =>
  simulate(rigidBody({ ...body, ...options }), scheme).advanceTo(2);
const flat = ({ state }) => [...state.momentum, ...state.attitude];

describe("torques", () => {
  test("a weight, a potential and a torque are the same top", () => {
    const expected = flat(run({ inertia: tensor, weightMoment: [0, 0, 2] }));
    const outside = { weight: 2 };
    for (const [form, backend] of [
      [{ potential: "2 * R33" }, /^wasm$/],
      [{ potential: (R, t, { w }) => w * R[8], parameters: { w: 2 } }, /^wasm$/],
      [{ torque: ["2 * R32", "-2 * R31", 0] }, /^wasm$/],
      [{ torque: (R) => [outside.weight * R[7], -outside.weight * R[6], 0] }, /outside/],
    ]) {
      const sim = run({ inertia: tensor, ...form });
      expectClose(flat(sim), expected, 1e-13);
      expect(sim.backend).toMatch(backend);
    }
  });

  test("a potential of the whole attitude keeps the energy", () => {
    const top = rigidBody({
      ...body,
      inertia: tensor,
      potential: "R12 * R31 + sin(R23)",
      gravityGradient: 1,
    });
    const { energy } = invariantDrift(top, composition({ order: 8, dt: 0.05 }), { until: 20 });
    expect(energy.absolute).toBeLessThan(1e-11);
  });

  test.each([
    ["exact", "omelyan4", 4],
    ["exact", "calvo", 4],
    ["magnus2", "suzuki", 4],
    ["mclachlanReich2", "omelyan4", 2],
    ["mclachlanReich4", "blanesMoan4", 4],
    ["hermite2", "blanesMoan6", 4],
  ])(
    "%s under %s has order %i, with a torque that changes in time",
    (freeStep, coefficients, order) => {
      const driven = { inertia: tensor, torque: ["cos(3 * t)", "R11", "t * R23"] };
      const exact = run(driven, gaussLegendre({ stages: 5, dt: 0.02 })).state;
      const scheme = (dt) => splitRotation({ dt, freeStep, coefficients });
      expect(scheme(1).order).toBe(order);
      const measured = observedOrder(rigidBody({ ...body, ...driven }), scheme, {
        dt: 0.1,
        until: 2,
        exact,
      });
      expectClose(measured.order, order, 0.2);
    },
  );

  test("set changes the body between steps", () => {
    const sim = run({ weightMoment: [0, 0, 1] });
    const changes = { inertia: [3, 2, 2.5], weightMoment: [1, 0, 0] };
    const expected = flat(run({ ...sim.state, ...changes }));
    expectClose(flat(sim.set({ parameters: changes }).advanceTo(4)), expected, 1e-13);
    expectError(() => sim.set({ parameters: { inertia: [1, 0, 1] } }), "INVALID_INPUT", /above 0/);
    expectError(
      () => sim.set({ attitude: new Float64Array(9) }),
      "INVALID_INPUT",
      /not a rotation/,
    );
  });

  test("bad input is refused", () => {
    const make = (change) => () => rigidBody({ ...body, ...change });
    expectError(make({ angularVelocity: [1, 0, 0] }), "INVALID_INPUT", /either momentum or/);
    expectError(make({ inertia: [1, 2, 0, 0, 1, 0, 0, 0, 1] }), "INVALID_INPUT", /symmetric/);
    expectError(make({ attitude: [0, 0, 0, 0] }), "INVALID_INPUT", /zero quaternion/);
    expectError(make({ torque: ["R11", "R12"] }), "BAD_FORMULA", /3 numbers/);
  });
});

test("matrices and quaternions", () => {
  expectClose(attitudeMatrix(turnedBy([0, 0, Math.PI / 2])), [0, -1, 0, 1, 0, 0, 0, 0, 1], 1e-15);
  for (const f of [
    [3, 0.1, 0],
    [0, -3, 0.2],
    [0.1, 0, 3.1],
    [0.1, 0.2, 0.3],
  ])
    expectClose(attitudeQuaternion(attitudeMatrix(turnedBy(f))), turnedBy(f), 1e-15);
  expectClose(attitudeError(turnedBy([0, 1e-6, 0]), [0, 0, 0, 1]), 1e-6 / Math.sqrt(3), 1e-15);
});

describe("rotateFreely", () => {
  test.each([0, 1, 2, 3, 35])("moves %i bodies as simulations do", (count) => {
    const [quaternions, momenta] = [randomArray(4 * count, 1), randomArray(3 * count, 2)];
    const moments = randomArray(3 * count, 3).map((x) => 2 + x);
    for (const [inertia, dt] of [
      [moments, 0.01],
      [moments, 0.8],
      [moments, -25],
      [[3, 1, 2], 0.7],
    ]) {
      const moved = rotateFreely(quaternions, momenta, inertia, dt);
      expect([moved.quaternions.length, moved.momenta.length]).toEqual([4 * count, 3 * count]);
      for (let k = 0; k < count; k++) {
        const part = (values, size) => values.slice(size * k, size * k + size);
        const problem = rigidBody({
          inertia: inertia.length === 3 ? inertia : part(inertia, 3),
          momentum: part(momenta, 3),
          attitude: part(quaternions, 4),
        });
        const { state } = simulate(problem, exactRotation({ dt: 1 })).advanceTo(dt);
        expectClose(part(moved.momenta, 3), state.momentum, 1e-14);
        expectClose(attitudeMatrix(part(moved.quaternions, 4)), state.attitude, 1e-13);
        expectClose(Math.hypot(...part(moved.quaternions, 4)), 1, 1e-15);
      }
    }
  });

  test("works in place, on single precision, and with momenta in space", () => {
    const quaternions = Float32Array.from(body.attitude);
    const { angularMomentum } = run({}).invariants();
    for (let frame = 0; frame < 20; frame++)
      rotateFreely(quaternions, angularMomentum, body.inertia, 0.1, {
        frame: "space",
        out: { quaternions },
      });
    expect(attitudeError(quaternions, run({}).state.attitude)).toBeLessThan(1e-5);
  });

  test("bad input is refused, and nothing is written", () => {
    const out = { quaternions: [0, 0, 0, 1] };
    const call =
      (q, m, inertia, dt = 1) =>
      () =>
        rotateFreely(q, m, inertia, dt, { out });
    const [q, m, inertia] = [body.attitude, body.momentum, body.inertia];
    expectError(call([0, 0, 0, 0], m, inertia), "INVALID_INPUT", /quaternion 0 is zero/);
    expectError(call(q, [1, NaN, 0], inertia), "INVALID_INPUT", /momenta\[1\]/);
    expectError(call(q, m, [1, -2, 3]), "INVALID_INPUT", /inertia\[1\]/);
    expectError(call(q, m, [1, 2]), "INVALID_INPUT", /3 moments/);
    expectError(call(q, m, inertia, NaN), "INVALID_INPUT", /dt/);
    expect(out.quaternions).toEqual([0, 0, 0, 1]);
  });
});
