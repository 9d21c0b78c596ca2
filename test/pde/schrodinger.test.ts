import { simulate } from "phaseflow";
import { fft, fft2d, fft3d, inverseFft2d, inverseFft3d } from "phaseflow/kernels";
import { composition, verlet } from "phaseflow/ode";
import { gridNodes, schrodinger } from "phaseflow/pde";
import { expect, test } from "vitest";
import { expectClose, expectError, expectRelative } from "../support/index.js";
import { errorOf, orderOf } from "./support.js";

const [re, im] = ["cos", "sin"].map((part) => `${part}(x/2 + 3*t/8)/cosh(x - t/2)`);
const soliton = schrodinger({ domain: [-30, 30], points: 360, re, im, nonlinearity: -1 });

test.each([2, 4, 6])("a moving soliton has order %i, and keeps its invariants", (order) => {
  const run = (n) => simulate(soliton, composition({ order, dt: 2 / n })).step(n);
  expect(orderOf([16, 32], (n) => errorOf(run(n), re, "re"))).toBeGreaterThan(order - 0.3);
  const { norm, momentum, energy } = run(100).invariants();
  expectClose([norm, momentum], [2, 1], 1e-12);
  expectClose(energy, 1 / 4 - 1 / 3, order === 2 ? 1e-6 : 1e-10);
});

test("a driven trap moves its ground state as it would a particle", () => {
  const problem = schrodinger({
    domain: [-12, 12],
    points: 97,
    re: "exp(-x^2/2)/pi^0.25",
    potential: "x^2/2 - x*sin(2*t)",
  });
  const speed = (t) => (2 * (Math.cos(t) - Math.cos(2 * t))) / 3;
  for (const [order, scheme] of [
    [2, verlet],
    [4, (options) => composition({ ...options, order: 4 })],
  ]) {
    const error = (n) =>
      Math.abs(
        simulate(problem, scheme({ dt: 3 / n }))
          .advanceTo(3)
          .invariants().momentum - speed(3),
      );
    expectClose(orderOf([20, 40], error), order, 0.2);
  }
});

test("a box with every kind of wall turns its mode exactly", () => {
  const shape = "sin(2*pi*x)*cos(pi*y)*sin(1.5*pi*z)";
  const rate = `${(Math.PI ** 2 * (4 + 1 + 2.25)) / 2 + 3}`;
  const boundary = ["dirichlet", "dirichlet", "neumann", "neumann", "dirichlet", "neumann"];
  const problem = schrodinger({
    domain: [
      [0, 1],
      [0, 1],
      [0, 1],
    ],
    points: [7, 6, 5],
    boundary,
    re: shape,
    potential: 3,
  });
  const sim = simulate(problem, verlet({ dt: 0.3 })).advanceTo(1);
  expect(errorOf(sim, `-${shape}*sin(${rate}*t)`, "im")).toBeLessThan(1e-13);
  expectClose([sim.invariants().norm, sim.invariants().energy], [1 / 8, rate / 8], 1e-13);
});

test("an array for V, and a change of it or of g, act as formulas do", () => {
  const trap = {
    domain: [
      [-6, 6],
      [-5, 5],
    ],
    points: [20, 18],
    re: "exp(-(x - 1)^2 - y^2)",
  };
  const [x, y] = gridNodes(schrodinger(trap));
  const potential = [...y].flatMap((b) => [...x].map((a) => a * a + b * b));
  const sim = simulate(
    schrodinger({ ...trap, potential: potential.map(() => 0) }),
    verlet({ dt: 0.01 }),
  );
  const written = simulate(
    schrodinger({ ...trap, potential: "x*x + y*y", nonlinearity: "2" }),
    verlet({ dt: 0.01 }),
  );
  const { norm } = sim.invariants();
  expectClose(
    sim.set({ parameters: { potential, nonlinearity: 2 } }).step(500).state.re,
    written.step(500).state.re,
    1e-14,
  );
  expectRelative(sim.invariants().norm, norm, 2e-13);
  expectError(
    () => simulate(schrodinger({ ...trap, potential: "1/x" }), verlet({ dt: 1 })),
    "INVALID_INPUT",
    /potential is Infinity/,
  );
});

test.each([
  [1, 1, 1],
  [16, 8, 2],
  [3, 5, 7],
  [37, 2, 9],
  [12, 41, 1],
  [1, 30, 11],
])("the transform of %i by %i by %i is that of each axis in turn", (columns, rows, layers) => {
  const [real, imaginary] = [1, 2].map((k) =>
    Float64Array.from({ length: columns * rows * layers }, (_, i) => Math.sin(k + i * i)),
  );
  const wanted = { real: real.slice(), imaginary: imaginary.slice() };
  let stride = 1;
  for (const n of [columns, rows, layers]) {
    for (let first = 0; first < real.length; first++) {
      if (Math.floor(first / stride) % n > 0) continue;
      const places = Array.from({ length: n }, (_, j) => first + j * stride);
      const line = fft(
        places.map((i) => wanted.real[i]),
        places.map((i) => wanted.imaginary[i]),
      );
      for (const part in wanted) places.forEach((i, j) => (wanted[part][i] = line[part][j]));
    }
    stride *= n;
  }
  const got = fft3d({ real, imaginary }, { columns, rows });
  for (const part in wanted) expectClose(got[part], wanted[part], 1e-12);
  expectClose(inverseFft3d(got, { columns, rows }).imaginary, imaginary, 1e-14);
  expectClose(inverseFft2d(fft2d(real, { columns }), { columns }).real, real, 1e-14);
});

test("the transforms of grids refuse bad shapes and numbers", () => {
  expect([...fft2d([1, 2, 3, 4], { columns: 2 }).real]).toEqual([10, -2, -4, 0]);
  expectError(() => fft2d([1, 2, 3], { columns: 2 }), "INVALID_INPUT", /multiple/);
  expectError(() => fft2d([1, NaN], { columns: 2 }), "INVALID_INPUT");
});
