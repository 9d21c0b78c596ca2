import { simulate } from "phaseflow";
import { diamond, leapfrog, multisymplectic, runStrips, wave } from "phaseflow/waves";
import { expect, test } from "vitest";
import { sample, waveMatrices } from "./diamond-problems.js";

async function expectSerialBits(problem, scheme, { until, workers, ...start }) {
  const shared = await runStrips(problem, scheme, { until, workers, ...start });
  const serial = simulate(problem, scheme, start).advanceTo(until);
  expect(shared.state).toEqual(serial.state);
  expect(shared.checkpoint()).toEqual(serial.checkpoint());
}

test.each([
  ["Breather", 333, 3, 2],
  ["Breather DN", 37, 2, 3],
  ["Esin", 3, 1, 1],
])(
  "%s on %d cells with %d stages has the serial bits in %d strips",
  async (name, cells, stages, workers) => {
    const { problem, dt } = sample(name, cells);
    await expectSerialBits(problem, diamond({ dt, stages }), {
      t0: 0.3,
      until: 0.3 + 30.5 * dt,
      workers,
    });
  },
);

test("a system that needs Newton's method resumes in strips, after a change", async () => {
  const problem = multisymplectic({
    ...waveMatrices,
    S: "v^2 / 2 - w^2 / 2 - a * w^4",
    parameters: { a: 0.5 },
    domain: [0, 2 * Math.PI],
    points: 41,
    z: { u: "sin(x) / 2", v: 0, w: "cos(x) / 2" },
  });
  const scheme = diamond({ dt: 0.02 });
  const resume = simulate(problem, scheme)
    .step(3)
    .set({ parameters: { a: 1 } })
    .step(2)
    .checkpoint();
  await expectSerialBits(problem, scheme, { resume, until: 0.5, workers: 2 });
});

test("a failure in a strip is that of the serial run", async () => {
  const problem = wave({ potential: "-u^4", domain: [0, 8], points: 16, u: "sech(x - 3)" });
  const scheme = diamond({ dt: 0.1 });
  const error = await runStrips(problem, scheme, { until: 10, workers: 2 }).catch(
    (caught) => caught,
  );
  expect(error.code).toBe("NO_CONVERGENCE");
  expect(() => simulate(problem, scheme).advanceTo(10)).toThrow(error.message);
});

test("progress is reported, and a signal stops the workers", async () => {
  const { problem, dt } = sample("Esin", 64);
  const controller = new AbortController();
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction) === 3 && controller.abort("enough");
  const run = { until: 400 * dt, workers: 2, onProgress, signal: controller.signal };
  await expect(runStrips(problem, diamond({ dt }), run)).rejects.toBe("enough");
  expect(fractions.map((x) => Math.round(400 * x))).toEqual([4, 8, 12]);
});

test("a callback stays on this thread, and what cannot be shared is refused", async () => {
  const sine = [Math.sin];
  const problem = wave({ force: (u) => -sine[0](u), domain: [0, 5], points: 5, u: "cos(x)" });
  const scheme = diamond({ dt: 0.2 });
  await expectSerialBits(problem, scheme, { until: 3, workers: 2 });
  await expect(runStrips(problem, scheme, { until: 3, workers: 6 })).rejects.toThrow(
    /fewer workers/,
  );
  await expect(runStrips(problem, leapfrog({ dt: 0.2 }), { until: 3 })).rejects.toThrow(
    /must be diamond/,
  );
});
