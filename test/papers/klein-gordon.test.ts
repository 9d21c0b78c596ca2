// Duncan (1997). The paper has figures only, so the numbers are from an independent computation,
// which test/reference/klein-gordon.ts repeats.
import { simulate } from "phaseflow";
import { invariantDrift, reversibilityDefect, symplecticDefect } from "phaseflow/diagnostics";
import { solveDense } from "phaseflow/kernels";
import {
  ablowitzKruskalLadik,
  compactLeapfrog,
  dormandPrinceNystrom,
  leapfrog,
  orbitDistance,
  phiFourKink,
  sineGordonBreather,
  sineGordonKink,
  straussVazquez,
  wave,
  waveNodes,
  wavePotentials,
} from "phaseflow/waves";
import { describe, expect, test } from "vitest";
import { expectClose, expectError, expectRelative, gap } from "../support/index.js";
import { breather, kinks, PERIOD, schemes } from "../waves/klein-gordon-setups.js";

const onLevels = ["PS", "AKL", "SV", "FD4"];

describe("a pair of phi-four kinks", () => {
  test.each([
    ["PS", [1.7117, 0.41904, 0.10361], 1.28e-2, 4.165e-3],
    ["AKL", [3.3827, 0.99778, 0.25437], 2.224e-2, 1.0005e-2],
    ["SV", [1.6013, 0.40171, 0.10007], 1.156e-2, 3.994e-3],
    ["FD4", [7.0406e-2, 4.1442e-3, 2.5583e-4], 1.798e-4, 4.119e-5],
    ["C", [0.16518, 1.0823e-2, 6.8936e-4], 4.602e-4, 1.0755e-4],
    ["DP", [0.16531, 1.0826e-2, 6.8945e-4], 4.602e-4, 1.0758e-4],
  ])("%s has its errors, and is too slow", (name, errors, distance, speedError) => {
    const ends = [1 / 2, 1 / 4, 1 / 8].map((h) => kinks(name, h).at(128));
    expectRelative(
      ends.map((end) => orbitDistance(...end).distance),
      errors,
      0.01,
    );
    const [problem, state, options] = ends[1];
    const orbit = orbitDistance(problem, state, { ...options, within: [120, 130], samples: 20 });
    expectRelative([orbit.distance, orbit.speedError], [distance, speedError], 0.01);
  });

  test.each([
    ["C", [1.6411e-3, 1.6415e-3]],
    ["DP", [1.653e-3, 1.689e-3]],
  ])("the speed of %s in the long run", (name, expected) => {
    const { at } = kinks(name, 1 / 2);
    const lags = [1000, 4000].map((t) => {
      const [problem, state, options] = at(t);
      return orbitDistance(problem, state, { ...options, within: [t - 10, t], samples: 20 });
    });
    expectRelative(
      lags.map(({ speedError }) => speedError),
      expected,
      0.002,
    );
  });

  test("the two solutions of the full lattice part, and the half lattice holds one", () => {
    const [full, half] = ["full", "half"].map((lattice) => kinks("AKL", 1 / 2, { lattice }));
    const distance = ({ at }) => {
      const [problem, state, options] = at(4000);
      return orbitDistance(problem, state, { ...options, within: [3800, 3900] });
    };
    expectRelative(distance(full).distance, 2.2, 0.05);
    const { distance: near, speedError } = distance(half);
    // Between 0.04 and 0.07 on its own nodes, which are half of those in the norm.
    expectClose(near * Math.SQRT1_2, 0.055, 0.015);
    expectRelative(speedError, 0.0392, 0.01);
  });
});

describe("the breather", () => {
  test.each([
    ["PS", 1.406e-2, 0.1371],
    ["AKL", 5.683e-2, 0.5499],
    ["SV", 3.107e-2, 0.2899],
    ["FD4", 9.757e-6, 9.865e-5],
    ["C", 4.527e-5, 4.575e-4],
    ["DP", 4.491e-5, 7.838e-5],
  ])("%s after 10 and 100 periods", (name, ...expected) => {
    const { at } = breather(name);
    const errors = [10, 100].map((periods) => orbitDistance(...at(periods * PERIOD)).distance);
    expectRelative(errors, expected, 0.02);
  });

  test("only Strauss and Vázquez keep the energy of two levels", () => {
    const [kept, lost] = ["SV", "PS"].map((name) => {
      const { sim } = breather(name);
      const first = sim.diagnostics().levelEnergy;
      expectClose(first, 6.95930064157, 1e-11);
      let drift = 0;
      for (let k = 0; k < 6000; k += 7)
        drift = Math.max(drift, Math.abs(sim.step(7).diagnostics().levelEnergy / first - 1));
      return drift;
    });
    expect(kept).toBeLessThan(1e-12);
    expectRelative(lost, 5.8e-3, 0.05);
  });

  test("the compact scheme needs a start of order 4, and its own is as good as Calvo's step", () => {
    const exact = sineGordonBreather({ frequency: 0.6 });
    const errors = (firstStep?, laplacian?) =>
      [256, 512].map((points) => {
        const [given, dt] = [{ ...exact, domain: [-40, 40], points }, 40 / points];
        const start = (options, scheme, t0 = 1) =>
          simulate(wave({ ...given, ...options }), scheme({ dt }), { t0 });
        const next = firstStep && { dt, u: start({ laplacian }, firstStep).step(1).state.u };
        const sim = start(next && { ut: undefined, next }, compactLeapfrog);
        return gap(sim.advanceTo(11).state.u, start({}, leapfrog, 11).state.u);
      });
    const [calvo, own] = [errors(schemes.C, 4), errors()];
    expectRelative(calvo, [1.659e-4, 1.026e-5], 0.02);
    expectRelative(errors(leapfrog, 2), [5.3e-3, 1.3e-3], 0.03);
    own.forEach((error, i) => expect(error).toBeLessThan(calvo[i]));
  });
});

describe("structure", () => {
  const [N, dt] = [7, 0.4];
  const a = Array.from({ length: N }, (_, j) => Math.sin(1 + j));
  const b = a.map((x, j) => x + 0.3 * Math.cos(2 * j));
  const grid = { potential: wavePotentials.phiFour, domain: [0, 0.8 * N], points: N };
  const circulant = (middle, side) =>
    a.map((_, i) =>
      a.map((_, j) => (i === j ? middle : [1, N - 1].includes((i - j + N) % N) * side)),
    );
  const identity = circulant(1, 0);

  /** Of the map from two levels to the next two, in the variable `toPhi` gives, under weight W. */
  function levelDefect(name, W, toPhi = (u) => u, fromPhi = (phi) => phi) {
    const map = (y) => {
      const [u, next] = [y.slice(0, N).map(fromPhi), y.slice(N).map(fromPhi)];
      const sim = simulate(wave({ ...grid, u, next: { dt, u: next } }), schemes[name]({ dt }));
      return [...sim.step(1).state.u, ...sim.step(1).state.u].map(toPhi);
    };
    const y = [...a, ...b];
    const columns = y.map((_, k) => {
      const [up, down] = [1e-5, -1e-5].map((e) => map(y.map((x, i) => (i === k ? x + e : x))));
      return up.map((x, i) => (x - down[i]) / 2e-5);
    });
    const form = (p, q) =>
      W.reduce(
        (s, row, i) => row.reduce((r, w, j) => r + w * (p[i] * q[N + j] - q[i] * p[N + j]), s),
        0,
      );
    const unit = (k) => y.map((_, i) => Number(i === k));
    return Math.max(
      ...columns.flatMap((p, k) =>
        columns.map((q, l) => Math.abs(form(p, q) - form(unit(k), unit(l)))),
      ),
    );
  }

  test("each scheme on levels keeps its own form, or none", () => {
    expect(levelDefect("PS", identity)).toBeLessThan(1e-8);
    expect(levelDefect("AKL", circulant(0, 0.5))).toBeLessThan(1e-8);
    expectRelative(levelDefect("AKL", identity), 0.15, 0.05);
    expectRelative(levelDefect("SV", identity), 0.059, 0.05);

    const toPhi = (u) => u + ((dt * dt) / 12) * (u ** 3 - u);
    const fromPhi = (phi) => Array.from({ length: 30 }).reduce((u) => u + phi - toPhi(u), phi);
    const [M, A] = [0.75 / 12, 1.25 / 12].map((side) => circulant(1 - 2 * side, side));
    const W = M.map((column) => [...solveDense(A.flat(), column)]);
    expect(levelDefect("FD4", W, toPhi, fromPhi)).toBeLessThan(1e-8);
    expectRelative(levelDefect("FD4", identity, toPhi, fromPhi), 0.02, 0.05);
  });

  test("Calvo's method is symplectic, and Dormand and Prince's is not", () => {
    const problem = wave({ ...grid, u: a, ut: b, laplacian: 4 });
    expect(symplecticDefect(problem, schemes.C({ dt }))).toBeLessThan(1e-8);
    expect(symplecticDefect(problem, schemes.PS({ dt }))).toBeLessThan(1e-8);
    expect(symplecticDefect(problem, schemes.DP({ dt }))).toBeGreaterThan(1e-3);
  });

  test.each(onLevels)("%s is reversible", (name) => {
    const problem = wave({ ...grid, u: a, ut: b });
    expect(reversibilityDefect(problem, schemes[name]({ dt }), { steps: 21 })).toBeLessThan(1e-11);
  });

  test.each(onLevels)("%s goes on as before from its own output", (name) => {
    const start = () => simulate(wave({ ...grid, u: a, ut: b }), schemes[name]({ dt }));
    expectClose(start().step(1).set({}).step(5).state.u, start().step(6).state.u, 1e-13);
  });

  test.each([
    { potential: "cosh(u) + u^2 / (1 + u^2) - sin(2 * u) * exp(-u^2)" },
    { potential: "sqrt(1 + u^2) + log(cosh(3 * u))" },
    { potential: "u > 0 ? u^2 : u^4" },
    { potential: "sqrt(1 + u^2)", u: "1e-4 * sin(x)", ut: 0 },
    { force: "-sin(u)" },
    { potential: "u^4", speed: "1 + sin(x) / 4", nodes: { type: "sine", beta: 0.3 } },
    { potential: "u^4", boundary: ["dirichlet", "neumann"], laplacian: 4 },
  ])("Strauss and Vázquez keep the energy of %j", (options) => {
    const given = { domain: [0, 2 * Math.PI], points: 15, u: "sin(x)", ut: "2 * sin(2 * x)" };
    const problem = wave({ ...given, ...options });
    const { energy } = invariantDrift(problem, straussVazquez({ dt: 0.1 }), {
      until: 30,
      every: 0.77,
    });
    expect(energy.relative).toBeLessThan(1e-12);
  });

  test("Strauss and Vázquez leave a field at rest, where their quotient is 0 / 0", () => {
    for (const potential of ["1 - cos(u - 1)", "sqrt(1 + (u - 1)^2)"]) {
      const problem = wave({ potential, domain: [0, 1], points: 5, u: 1 });
      expectClose(
        simulate(problem, straussVazquez({ dt: 0.1 })).step(9).state.u,
        [1, 1, 1, 1, 1],
        1e-15,
      );
    }
  });
});

describe("ends and planes", () => {
  const all = { ...schemes, half: ({ dt }) => ablowitzKruskalLadik({ dt, lattice: "half" }) };

  test.each(Object.keys(all))("%s with ends is the reflected periodic run", (name) => {
    for (const cells of [2, 3, 8, 9]) {
      for (const [boundary, f] of [
        ["dirichlet", "sin"],
        ["neumann", "cos"],
      ]) {
        const mode = (k) => `${f}(${k} * pi * x / ${cells / 2})`;
        const given = { potential: "1 - cos(u)", u: `2 * ${mode(1)}`, ut: `${mode(2)} / 3` };
        const [walled, mirrored] = [
          { domain: [0, cells / 2], points: cells + 1, boundary },
          { domain: [0, cells], points: 2 * cells },
        ].map((grid) => {
          const scheme = all[name]({ dt: name === "half" ? 0.5 : 0.25 });
          return simulate(wave({ ...given, ...grid }), scheme).advanceTo(7.6).state;
        });
        for (const field of ["u", "ut"])
          expectClose(walled[field], mirrored[field].subarray(0, cells + 1), 1e-12);
      }
    }
  });

  test.each([
    ["PS", 2],
    ["AKL", 2],
    ["half", 2],
    ["SV", 2],
    ["FD4", 4],
    ["C", 4],
    ["DP", 4],
  ])("%s has order %d in u and ut between steps, from u and ut", (name, order) => {
    for (const [exact, boundary] of [
      [sineGordonBreather({ frequency: 0.5, velocity: -0.3, phase: 1, centre: -1 }), "periodic"],
      [sineGordonKink({ velocity: 0.4, sign: -1 }), "dirichlet"],
      [phiFourKink({ velocity: -0.4 }), "neumann"],
    ]) {
      const [coarse, fine] = [400, 800].map((cells) => {
        const points = cells + Number(boundary !== "periodic");
        const laplacian = name === "C" || name === "DP" ? 4 : 2;
        const problem = wave({ ...exact, domain: [-25, 25], points, boundary, laplacian });
        const sim = simulate(problem, all[name]({ dt: (name === "half" ? 50 : 25) / cells }));
        return orbitDistance(problem, sim.advanceTo(2.04).state, { exact, t: 2.04 }).distance;
      });
      expectClose(Math.log2(coarse / fine), order, 0.15);
    }
  });

  test.each([
    ["PS", 2],
    ["AKL", 2],
    ["SV", 2],
    ["FD4", 4],
  ])("%s has order %d on a plane of oblong cells", (name, order) => {
    const [coarse, fine, finest] = [1, 2, 4].map((n) => {
      const problem = wave({
        potential: "1 - cos(u)",
        speed: 1.3,
        domain: [
          [0, 2 * Math.PI],
          [0, Math.PI],
        ],
        points: [20 * n, 13 * n + 1],
        boundary: ["periodic", "periodic", "neumann", "neumann"],
        u: "sin(x) * cos(y) + cos(2 * y) / 2",
        ut: "cos(x)",
      });
      const { u } = simulate(problem, schemes[name]({ dt: 0.08 / n })).advanceTo(2).state;
      const [x] = waveNodes(problem);
      return u.filter((_, i) => i % n === 0 && Math.floor(i / x.length) % n === 0);
    });
    expectClose(Math.log2(gap(coarse, fine) / gap(fine, finest)), order, 0.15);
  });
});

describe("edges", () => {
  const linear = (m2, options?) =>
    wave({ potential: `${m2} * u^2 / 2`, domain: [0, 16], points: 32, u: "x == 3", ...options });

  test.each([
    ["PS", (t) => 4 * 4 * t * t + 3 * t * t - 4],
    ["AKL", (t) => t - 0.5],
    ["SV", (t) => t - 0.5],
    ["FD4", (t) => 32 * t * t + ((2 - 4 * t * t) * 3 * t * t) / (1 + (t * t) / 4) - 8],
    ["C", (t) => t * Math.sqrt(64 / 3 + 3) - 3.05],
    ["DP", (t) => t * Math.sqrt(64 / 3 + 3) - 3.76],
  ])("%s refuses a step past its limit, and is stable within it", (name, excess) => {
    const problem = linear(3, { laplacian: name === "C" || name === "DP" ? 4 : 2 });
    const start = (dt) => simulate(problem, schemes[name]({ dt }));
    const { largestDt } = expectError(() => start(1), "UNSTABLE_STEP", /largest dt/).details;
    expectClose(excess(largestDt), 0, name === "C" ? 0.01 : 1e-12);
    expect(
      Math.max(
        ...start(0.99 * largestDt)
          .step(2000)
          .state.u.map(Math.abs),
      ),
    ).toBeLessThan(2);
  });

  test("the average of neighbours needs dx² V'' ≤ 4", () => {
    const start = () => simulate(linear(17), ablowitzKruskalLadik({ dt: 0.01 }));
    expectError(start, "UNSTABLE_STEP", /more points/);
  });

  test("the half lattice needs c dt = dx and an even period", () => {
    const start = (points, dt) => () =>
      simulate(linear(1, { points }), ablowitzKruskalLadik({ dt, lattice: "half" }));
    expectError(start(32, 0.4), "INVALID_INPUT", /dt = dx \/ c = 0.5/);
    expectError(start(31, 16 / 31), "INVALID_INPUT", /even number/);
  });

  test("the compact scheme needs its change of variable to be monotone", () => {
    expectError(() => simulate(linear(-400), compactLeapfrog({ dt: 0.2 })), "UNSTABLE_STEP");
  });

  test("a failure names the step and the node", () => {
    const problem = linear(0, { potential: "-u^4", u: "sech(x - 3)" });
    for (const [scheme, code] of [
      [straussVazquez, "NO_CONVERGENCE"],
      [leapfrog, "NON_FINITE"],
      [dormandPrinceNystrom, "NON_FINITE"],
    ]) {
      const sim = simulate(problem, scheme({ dt: 0.05 }));
      expectError(() => sim.step(1000), code, /step \d+.*node 6 \(x = 3\)/);
      expect(sim.state.u.every(Number.isFinite)).toBe(true);
    }
  });

  test("a force at a Dirichlet end is warned of at order 4", () => {
    const warnings = (u) =>
      simulate(linear(1, { boundary: "dirichlet", u }), compactLeapfrog({ dt: 0.1 })).warnings;
    expect(warnings("sin(pi * x / 16)")).toEqual([]);
    expect(warnings("cos(pi * x / 16)")[0]).toMatch(/Dirichlet/);
  });

  test("the exact solutions have their ranges", () => {
    expectError(() => sineGordonBreather({ frequency: 1 }), "INVALID_INPUT", /frequency/);
    expectError(() => phiFourKink({ velocity: -1 }), "INVALID_INPUT", /velocity/);
  });
});
