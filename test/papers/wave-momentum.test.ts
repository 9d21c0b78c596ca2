// Oliver, West and Wulff (2004). The numbers are from an independent computation, which
// test/reference/wave-momentum.ts repeats.
import { simulate } from "phaseflow";
import { symplecticDefect } from "phaseflow/diagnostics";
import { composition, verlet } from "phaseflow/ode";
import {
  gevreyNorm,
  laplacianEigenvalues,
  shiftWave,
  wave,
  waveMomentum,
  waveNodes,
  waveSpectrum,
} from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";

const example = ({ beta = 0, ...options } = {}) =>
  wave({
    potential: "0.1 * u^4",
    domain: [0, 2 * Math.PI],
    points: 21,
    u: "2.5 * exp(cos(x) / 5) - 2.5",
    ut: "exp(sin(x) / 5) - 1",
    nodes: beta ? { type: "sine", beta } : undefined,
    ...options,
  });
const calvo = composition({ coefficients: "calvo", dt: 0.01 });
const states = (problem, scheme = calvo) =>
  Array.from(simulate(problem, scheme).sample({ until: 100, every: 0.1 }), ({ state }) => state);
const momenta = (problem, all, kind?) => all.map((state) => waveMomentum(problem, state, { kind }));
const drift = (values) => Math.max(...values.map((x) => Math.abs(x - values[0])));
const range = (values) => Math.max(...values) - Math.min(...values);
const firstState = (problem) => simulate(problem, verlet({ dt: 1e-4 })).state;

test.each([
  [0, 0, -0.3173113475, 0.477282387127, 0, -0.2418729632],
  [0.4, 0, -0.3334776872, 0.477127401006, 0, -0.2185646702],
  [0, 0.01, -0.3251971744, 0.477282387127, 4.4483e-3, -0.2408971472],
  [0.4, 0.01, -0.3420101229, 0.477127401006, 4.8292e-3, -0.217535074],
])("beta = %d, alpha = %d", (beta, forceShift, momentum, energy, gain, u) => {
  const problem = example({ beta, forceShift });
  const sim = simulate(problem, calvo);
  expectClose(waveMomentum(problem, sim.state), -0.317311347459, 1e-11);
  expectClose(sim.invariants().energy, energy, 1e-11);
  sim.advanceTo(100);
  expectClose(waveMomentum(problem, sim.state), momentum, 1e-8);
  expectClose(sim.invariants().momentum, momentum, 5e-7);
  expectClose(sim.invariants().energy - energy, gain, gain ? 1e-3 * gain : 1e-10);
  expectClose(sim.state.u[0], u, 1e-8);
  expect(sim.warnings.length).toBe(forceShift ? 1 : 0);
});

describe("momentum", () => {
  test.each([
    [7, 1, 1.874e-4],
    [9, 1, 3.275e-6],
    [11, 1, 6.316e-8],
    [13, 1, 8.88e-10],
    [15, 1, 1.56e-11],
    [7, 2, 9.5e-8],
    [7, 3, 6.4e-11],
  ])("on %d points in %d copies it drifts by %d", (n, interleave, expected) => {
    const problem = example({ points: n * interleave, interleave });
    expectRelative(drift(momenta(problem, states(problem))), expected, 0.05);
  });

  test("the modified equation keeps it in the limit", () => {
    const problem = example({ points: 35, interleave: 5 });
    expect(drift(momenta(problem, states(problem)))).toBeLessThan(1e-12);
  });

  test("the copies of the modified equation are the scheme on shifted, mapped grids", () => {
    const run = (options) => simulate(example(options), calvo).advanceTo(3).state.u;
    const all = run({ points: 21, interleave: 3, beta: 0.4, forceShift: 0.3 });
    const [x] = waveNodes(example({ beta: 0.4 }));
    const second = (_, j) => j % 3 === 1;
    expectClose(
      all.filter(second),
      run({ points: 7, nodes: x.filter(second), forceShift: 0.3 }),
      1e-13,
    );
  });

  test("Verlet keeps it, though not the energy", () => {
    const sim = simulate(example(), verlet({ dt: 0.01 }));
    const all = Array.from(sim.sample({ until: 100, every: 0.1 }), () => sim.invariants());
    expect(drift(all.map(({ momentum }) => momentum))).toBeLessThan(1e-12);
    expectRelative(drift(all.map(({ energy }) => energy)), 9.55e-6, 0.05);
  });

  test("the difference momenta oscillate", () => {
    const problem = example();
    const all = states(problem);
    const [first, second] = ["forward", "central"].map((kind) => momenta(problem, all, kind));
    expectClose([first[0], second[0]], [-0.312139324606, -0.312598496368], 1e-11);
    expectRelative([range(first), range(second)], [0.1055, 3.313e-4], 0.02);
  });

  test("a linear wave keeps the central momentum too, and each mode's momentum and actions", () => {
    const problem = example({ potential: undefined });
    const all = states(problem);
    expect(drift(momenta(problem, all))).toBeLessThan(1e-12);
    expect(range(momenta(problem, all, "central"))).toBeLessThan(1e-12);
    expectRelative(range(momenta(problem, all, "forward")), 0.1003, 0.02);
    const [before, after] = [all[0], all[1000]].map((state) => waveSpectrum(problem, state));
    expectClose(after.momentum, before.momentum, 1e-12);
    for (const part of ["cosine", "sine"])
      expectClose(after.action[part], before.action[part], 1e-10);
    const total = [...before.action.cosine, ...before.action.sine].reduce((sum, x) => sum + x);
    expectClose(total / 2, simulate(problem, calvo).invariants().energy, 1e-13);
  });

  test("on uneven nodes a linear wave's momentum reverses", () => {
    const problem = example({ potential: undefined, beta: 0.4 });
    const sim = simulate(problem, composition({ order: 6, dt: 0.04 }));
    const found = [100, 1000, 3788].map((t) => waveMomentum(problem, sim.advanceTo(t).state));
    expectClose(found, [-0.3163386, -0.2142467, 0.3172841], 1e-5);
    const { values } = laplacianEigenvalues(problem);
    expectClose(Math.PI / (Math.sqrt(values[2]) - Math.sqrt(values[1])), 3787, 1);
  });

  test("it does not depend on the period", () => {
    const problem = example({ beta: 0.4, domain: [-1, 4] });
    const state = firstState(example({ beta: 0.4 }));
    expectClose(waveMomentum(problem, state), -0.317311347459, 1e-11);
  });
});

describe("spectra", () => {
  test("uneven nodes split the pairs of eigenvalues", () => {
    const [even, uneven] = [0, 0.4].map((beta) => laplacianEigenvalues(example({ beta })).values);
    expectClose(even.slice(0, 5), [0, 0.992562207, 0.992562207, 3.88205532, 3.88205532], 1e-8);
    expectClose(uneven.slice(0, 5), [0, 0.989961378, 0.991612738, 3.85238257, 3.85363178], 1e-8);
    expectClose([even[20], uneven[20]], [44.43, 108.86], 0.01);
  });

  test.each([3, 7])("with %d equal blocks, that pair is the first to split", (blocks) => {
    const { splitting } = laplacianEigenvalues(example({ nodes: `x - 0.05 * sin(${blocks} * x)` }));
    expect(splitting.findIndex((x) => x > 1e-10) + 1).toBe(blocks);
  });

  test("the collocation solution has an exponential spectrum", () => {
    const problem = example({ points: 63, laplacian: "spectral" });
    const { state } = simulate(problem, calvo).advanceTo(100);
    expectClose(state.u[0], -0.342651139, 1e-7);
    const { amplitude } = waveSpectrum(problem, state).u;
    expectRelative([amplitude[1], amplitude[5], amplitude[9]], [0.83053, 5.009e-4, 6.85e-7], 0.01);
  });

  test.each([
    [{}, [5.152e-3, 1.263e-3, 3.142e-4]],
    [{ beta: 0.4 }, [6.696e-3, 1.639e-3, 4.127e-4]],
    [{ forceShift: 0.5 }, [1.209e-2, 5.168e-3, 2.43e-3]],
  ])("the errors in space with %j", (options, expected) => {
    const reference = example({ points: 63, laplacian: "spectral" });
    const { cosine, sine } = waveSpectrum(
      reference,
      simulate(reference, calvo).advanceTo(10).state,
    ).u;
    const at = (x) =>
      cosine.reduce(
        (sum, c, k) =>
          sum + (k ? c * Math.cos(k * x) + sine[k] * Math.sin(k * x) : c * Math.SQRT1_2),
        0,
      ) / Math.sqrt(Math.PI);
    const errors = [42, 84, 168].map((points) => {
      const problem = example({ ...options, points });
      return gap(simulate(problem, calvo).advanceTo(10).state.u, waveNodes(problem)[0].map(at));
    });
    expectRelative(errors, expected, 0.01);
  });

  test.each([0, 0.2])("known modes on an even number of nodes, beta = %d", (beta) => {
    const problem = example({ beta, points: 8, u: "1 + 2 * sin(3 * x) + cos(4 * x)" });
    const { u } = waveSpectrum(problem, firstState(problem));
    const root = Math.sqrt(Math.PI);
    expectClose(u.cosine, [Math.SQRT2 * root, 0, 0, 0, root], 1e-13);
    expectClose(u.sine, [0, 0, 0, 2 * root, 0], 1e-13);
    const norm = root * Math.hypot(Math.SQRT2, 2 * 9 * Math.exp(1.5), 16 * Math.exp(2));
    expectRelative(gevreyNorm(u, { radius: 0.5, power: 2 }), norm, 1e-13);
  });

  test.each([20, 21])("a shift on %d points moves the interpolant", (points) => {
    const [problem, moved] = [0, 0.37].map((a) =>
      example({ points, domain: [a, a + 2 * Math.PI] }),
    );
    const shifted = shiftWave(problem, firstState(problem), 0.37);
    for (const field of ["u", "ut"]) expectClose(shifted[field], firstState(moved)[field], 1e-14);
  });
});

describe("edges", () => {
  test("only the variational scheme is symplectic", () => {
    const defect = (forceShift) =>
      symplecticDefect(example({ points: 7, beta: 0.4, forceShift }), verlet({ dt: 0.2 }));
    expect(defect(0)).toBeLessThan(1e-8);
    expect(defect(0.5)).toBeGreaterThan(1e-3);
  });

  test("bad grids are refused", () => {
    for (const [options, message] of [
      [{ points: 2 }, /points/],
      [{ points: 3, nodes: [0, 2, 1] }, /increase/],
      [{ points: 3, nodes: [0, 2, 7] }, /one period/],
      [{ beta: 1 }, /beta/],
      [{ forceShift: 1.1 }, /forceShift/],
    ])
      expectError(() => example(options), "INVALID_INPUT", message);
  });

  test("Verlet's limit follows the grid", () => {
    const start = () => simulate(example({ beta: 0.4 }), verlet({ dt: 0.2 }));
    const { limit } = expectError(start, "UNSTABLE_STEP").details;
    expectRelative(limit, 2 / Math.sqrt(108.86 + 0.37), 0.001);
  });

  test("the sign as printed blows up before t = 12", () => {
    const sim = simulate(example({ potential: "-0.1 * u^4" }), calvo);
    const { t } = expectError(() => sim.advanceTo(100), "NON_FINITE").details;
    expectClose(t, 11.82, 0.07);
  });

  test("an ill-conditioned interpolant is refused, and the nodal momentum holds", () => {
    const momentum = (points, kind?) => {
      const problem = example({ beta: 0.4, points });
      return waveMomentum(problem, firstState(problem), { kind });
    };
    expectClose(momentum(41), -0.317311347459, 1e-8);
    for (const points of [61, 101]) expectError(() => momentum(points), "SINGULAR_MATRIX", /nodal/);
    expectClose(momentum(101, "nodal"), -0.31731135, 1e-8);
  });
});
