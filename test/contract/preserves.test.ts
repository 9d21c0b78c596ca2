// Every pair keeps each thing that its scheme says it preserves, wherever the problem has it.
import { readFileSync } from "node:fs";
import { symplecticDefect } from "phaseflow/diagnostics";
import { solveDense } from "phaseflow/kernels";
import { symmetryDefect } from "phaseflow/transport";
import { describe, expect, test } from "vitest";
import { internals } from "../../src/core/types.js";
import { expectClose, gap } from "../support/index.js";
import {
  cases,
  dissipates,
  flat,
  isAdaptive,
  made,
  sizeOf,
  start,
  titleOf,
  withProblem,
  withScheme,
} from "./cases.js";

const STEPS = 8;
const ROUND_OFF = 1e-12;

// A check returns true if it saw the claim hold, and false if this problem does not have the thing.

/** A quantity that changes by the same amount under a finer step is changed by the problem itself. */
const keeps = (pattern) => (pair) => {
  const sim = start(pair);
  const before = sim.invariants();
  const after = sim.step(STEPS).invariants();
  const size = sizeOf(flat(before)) || 1;
  const results = Object.keys(before)
    .filter((name) => pattern.test(name))
    .map((name) => {
      const drift = gap(after[name], before[name]);
      if (drift <= ROUND_OFF * size) return true;
      const { dt, courant = 1 } = pair.scheme;
      const finer = isAdaptive(pair)
        ? { tolerance: 1e-12 }
        : dt
          ? { dt: dt / 2 }
          : { courant: courant / 2 };
      const fine = start(withScheme(pair, finer));
      const from = fine.invariants()[name];
      const change = gap(fine.advanceTo(sim.t).invariants()[name], from);
      expect(Math.abs(change / drift - 1), `${name} drifts by ${drift}`).toBeLessThan(0.2);
      return false;
    });
  return results.includes(true);
};

const square = (n, entry) =>
  Array.from({ length: n * n }, (_, k) => entry(Math.floor(k / n), k % n));
const inverse = (n, matrix) => {
  const columns = Array.from({ length: n }, (_, j) =>
    solveDense(matrix, square(n, (i, k) => +(i === k)).slice(j * n, j * n + n)),
  );
  return square(n, (i, j) => columns[j][i]);
};
const CANONICAL = [0, 1, -1, 0];

/** The bracket of a problem that has none of its own. */
function bracketOf({ problem }) {
  if (problem.type === "inverseCube") return { fields: ["y"], matrix: CANONICAL };
  if (problem.type === "discreteLagrangian" && /cos\(x0\)/.test(problem.L))
    return { fields: ["x"], matrix: CANONICAL };
  if (problem.type !== "kdv") return undefined;
  const n = problem.points;
  return {
    fields: ["u"],
    matrix: square(n, (i, j) =>
      i === j ? 0 : (-1) ** (i - j) / Math.sin((Math.PI * (i - j)) / n),
    ),
  };
}

function keepsBracket(pair) {
  const { problem, scheme } = made(pair);
  const { model, abilities } = problem[internals];
  const bracket = bracketOf(pair);
  // An adaptive step is symplectic in the extended phase space, and a massless body has no bracket.
  if (
    dissipates(pair) ||
    pair.scheme.adaptive ||
    pair.problem.bodies?.some(({ mass }) => mass === 0)
  )
    return false;
  if (!bracket && !model.bracket) return false;
  // Runge-Kutta schemes keep a bracket only if it is constant.
  const general = scheme.preserves.includes("quadratic invariants");
  if (
    general &&
    (abilities.top ??
      abilities.orbiter ??
      abilities.spins ??
      abilities.axes ??
      pair.problem.constraints)
  )
    return false;
  if (pair.problem.constraints || (general && pair.problem.type === "inverseCube" && !bracket))
    return false;
  expect(symplecticDefect(problem, scheme, { t0: pair.t0, steps: 2, bracket })).toBeLessThan(5e-8);
  return true;
}

function isReversible(pair) {
  if (dissipates(pair)) return false;
  const sim = start(pair).step(1);
  const before = flat(sim.state);
  expectClose(flat(sim.step(STEPS).step(-STEPS).state), before, ROUND_OFF * sizeOf(before));
  return true;
}

/** Three levels with z₂ = G(z₁) - z₀ keep the form dz₀ ∧ W dz₁ if W G' is symmetric (Duncan 1997). */
function keepsWeightedForm({ scheme }) {
  const [n, dt] = [7, 0.5];
  const u = Array.from({ length: n }, (_, j) => Math.sin(j * j));
  const ring = (side, middle) =>
    square(n, (i, j) => (i === j ? middle : [1, n - 1].includes(Math.abs(i - j)) ? side : 0));
  const times = (a, b) =>
    square(n, (i, j) => u.reduce((sum, _, k) => sum + a[i * n + k] * b[k * n + j], 0));
  const compact = scheme.type === "compactLeapfrog";
  const z = (x) => (compact ? x + (dt * dt * Math.sin(x)) / 12 : x);
  const off = (1 - dt * dt) / 12;
  const mixed = times(inverse(n, ring(off, 1 - 2 * off)), ring(dt * dt, -2 * dt * dt));
  const weight = compact
    ? inverse(
        n,
        mixed.map((x, k) => 2 * x + (k % (n + 1) ? 0 : 12)),
      )
    : ring(0.5, 0);
  const columns = u.map((x, j) => {
    const [up, down] = [x + 1e-5, x - 1e-5].map((moved) => {
      const problem = {
        type: "wave",
        potential: "1 - cos(u)",
        domain: [0, n],
        points: n,
        u,
        next: { dt, u: u.with(j, moved) },
      };
      return start({ problem, scheme: { type: scheme.type, dt } })
        .step(2)
        .state.u.map(z);
    });
    return up.map((y, i) => (y - down[i]) / (z(x + 1e-5) - z(x - 1e-5)));
  });
  const product = times(
    weight,
    square(n, (i, j) => columns[j][i]),
  );
  expectClose(
    product,
    square(n, (i, j) => product[j * n + i]),
    1e-8,
  );
  return true;
}

/** A step that takes differences on fixed nodes may commute only up to its error in space. */
const commutes = (symmetry) => (pair) => {
  const scheme = (dt) => made(withScheme(pair, { dt })).scheme;
  const defect = (given, dt) =>
    symmetryDefect(made(given).problem, scheme, { symmetry, amount: 0.1, dt });
  const { type, dt, projection } = pair.scheme;
  // A projection returns to nodes that are not boosted. Its interpolants are tested with the paper.
  if (symmetry === "boost" && type === "evolutionProjection" && projection !== "none") return false;
  let coarse;
  try {
    coarse = defect(pair, dt);
  } catch (error) {
    if (/It has: /.test(error.message)) return false;
    throw error;
  }
  if (coarse < 1e-11) return true;
  expect(defect(withProblem(pair, { points: 2 * pair.problem.points }), dt / 4)).toBeLessThan(
    coarse / 8,
  );
  return false;
};

function commutesWithRigidMotions(pair) {
  const moved = ({ x, u }) => ({
    x: [...x].map((a, i) => 0.6 * a - 0.8 * u[i] + 1),
    u: [...x].map((a, i) => 0.8 * a + 0.6 * u[i]),
  });
  const { x, u } = start(withProblem(pair, moved(pair.problem))).step(STEPS).state;
  expectClose([...x, ...u], flat(moved(start(pair).step(STEPS).state)), 1e-9);
  return true;
}

/** A claim whose test needs its paper's own variables, by the file and the words of that test. */
const shownIn =
  (tests) =>
  ({ scheme, problem }) => {
    const [file, words] = tests[`${scheme.type} ${problem.type}`] ?? tests[scheme.type] ?? [];
    if (file) expect(readFileSync(`test/papers/${file}.test.ts`, "utf8")).toContain(words);
    return Boolean(file);
  };

const inPaper = shownIn({ tanhSeries: ["boussinesq", "form 1 is symplectic"] });

const CHECKS = {
  energy: keeps(/^energy$/),
  mass: keeps(/^mass$/),
  norm: keeps(/^norm$/),
  momentum: (pair) => pair.problem.type !== "wave" && keeps(/^momentum$/)(pair),
  "angular momentum": keeps(/^angularMomentum$/),
  "centre of mass": keeps(/^centreOfMass$/),
  "Noether charges": keeps(/./),
  constraints: (pair) => Boolean(pair.problem.constraints) && keeps(/^constraints$/)(pair),
  Casimirs: keeps(/^(radial|normal)/),
  "spin length": keeps(/^normDefect$/),
  // The momentum of a wave and the mass of peakons are not linear in the state.
  "linear invariants": (pair) =>
    !["wave", "multipeakon"].includes(pair.problem.type) && keeps(/^(mass|momentum)$/)(pair),
  "quadratic invariants": keeps(/^(angularMomentum|radial.*|normal.*|normDefect)$/),
  "symplectic form": (pair) => keepsBracket(pair) || inPaper(pair),
  "Poisson bracket": keepsBracket,
  "weighted symplectic form": keepsWeightedForm,
  "multisymplectic form": shownIn({
    variationalCells: ["exponential-variational", "keep the two-form of their Lagrangian"],
    diamond: ["diamond", "a nonlinear run keeps the two-form"],
    "preissman kdv": ["kdv-preissman", "gives a reversible Poisson map"],
    eulerBox: ["camassa-holm", "eulerBoxResidual("],
  }),
  reversibility: isReversible,
  "scaling symmetry": commutes("scaling"),
  "projective symmetry": commutes("projective"),
  "Galilean symmetry": commutes("boost"),
  "rigid motions": commutesWithRigidMotions,
  // By Noether's theorem, its three charges stand for it.
  "SL(2) symmetry": keeps(/./),
  "separable solutions": shownIn({
    leRoux: ["exact-schemes-le-roux", "keeps a separable solution exactly"],
  }),
  "chord length"(pair) {
    const chord = ({ x, u }) => Math.hypot(x[3] - x[2], u[3] - u[2]);
    expectClose(chord(start(pair).step(STEPS).state), chord(pair.problem), 1e-14);
    return true;
  },
  "the linear flow"(pair) {
    const linear = withProblem(pair, {
      A: [
        [0, -5],
        [5, 0],
      ],
      f: "[0, 0]",
      y: [1, 0],
    });
    expectClose(start(linear).advanceTo(1).state.y, [Math.cos(5), -Math.sin(5)], 1e-13);
    return true;
  },
  monotonicity(pair) {
    const { u } = start(withProblem(pair, { u: "x < 0.5 ? 2 : 1" })).step(40).state;
    const variation = u.reduce((sum, x, i) => sum + Math.abs(x - u.at(i - 1)), 0);
    expect([Math.min(...u) >= 1, Math.max(...u) <= 2, variation <= 2 + 1e-14]).toEqual([
      true,
      true,
      true,
    ]);
    return true;
  },
  positivity(pair) {
    expect(
      Math.min(...start(withScheme(pair, { dt: 5 * pair.scheme.dt })).step(STEPS).state.u),
    ).toBeGreaterThanOrEqual(0);
    return true;
  },
};

const types = [...new Set(cases.map(({ scheme }) => scheme.type))];

describe.each(types)("%s", (type) => {
  const own = cases
    .filter(({ scheme }) => scheme.type === type)
    .map((pair) => [pair, made(pair).scheme.preserves]);
  const claims = [...new Set(own.flatMap(([, preserves]) => preserves))];
  if (claims.length === 0)
    test("claims nothing, and runs", () => expect(start(own[0][0]).step(1).steps).toBe(1));

  test.each(claims)("preserves %s", (claim) => {
    expect(Object.keys(CHECKS), "a new claim needs a check").toContain(claim);
    const seen = own
      .filter(([, preserves]) => preserves.includes(claim))
      .map(([pair]) => {
        try {
          return CHECKS[claim](pair);
        } catch (error) {
          error.message = `${titleOf(pair)}: ${error.message}`;
          throw error;
        }
      });
    expect(seen, "no case shows it").toContain(true);
  });
});
