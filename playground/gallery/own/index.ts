import { type Choice, composition, FieldError, rungeKutta4, verlet } from "../entry.js";
import { ownSystem } from "./system.js";
import { readPairs } from "./text.js";

const gaussLegendre: Choice = {
  label: "Gauss-Legendre 4",
  scheme: { type: "gaussLegendre", stages: 2 },
};
const list = (name: string, label: string, initial: string) => ({
  name,
  label,
  initial,
  path: `problem.${name}`,
});

export const ownHamiltonian = ownSystem({
  id: "hamiltonian",
  title: "Your own Hamiltonian",
  about:
    "Type H, and it is differentiated and compiled to WebAssembly as you go. This one is Hénon and Heiles's. Click the picture to add an orbit of the same energy. If H does not separate into T(p) + V(q), choose Gauss-Legendre.",
  fields: [
    list("H", "H", "(px^2 + py^2 + x^2 + y^2)/2 + k*(x^2*y - y^3/3)"),
    list("q", "Coordinates", "x = 0, y = -0.15"),
    list("p", "Momenta", "px = 0.475, py = 0"),
  ],
  lists: ["q", "p"],
  problem: ({ H }, { q, p }) => ({ type: "hamiltonian", H, q, p }),
  initial: { parameters: "k = 1", picture: "section", section: "x" },
  choices: [
    composition(4),
    composition(8),
    verlet,
    gaussLegendre,
    { label: "SQQ", scheme: { type: "sqq" } },
  ],
  baseline: rungeKutta4,
  dt: 0.1,
  paces: [10, 1200],
});

export const ownLagrangian = ownSystem({
  id: "lagrangian",
  title: "Your own Lagrangian",
  about:
    "Type L in the coordinates and their velocities, and the equations of motion follow from it. This one is the double pendulum. Click the picture to add an orbit of the same energy.",
  fields: [
    list("L", "L", "va^2 + vb^2/2 + va*vb*cos(a - b) + g*(2*cos(a) + cos(b))"),
    list("q", "Coordinates", "a = 0, b = pi/2"),
    list("v", "Velocities", "va = 0.8, vb = 0"),
  ],
  lists: ["q", "v"],
  problem: ({ L }, { q, v }) => ({ type: "lagrangian", L, q, v }),
  initial: { parameters: "g = 1", angles: "a, b", picture: "section", section: "a" },
  choices: [
    { label: "Gauss-Legendre 6", scheme: { type: "gaussLegendre", stages: 3 } },
    gaussLegendre,
  ],
  baseline: rungeKutta4,
  dt: 0.05,
  paces: [5, 400],
});

export const ownOde = ownSystem({
  id: "ode",
  title: "Your own equations",
  about:
    "Type any system of first-order equations, which may use the time t. This one is Lorenz's. Click the picture to add an orbit.",
  fields: [
    { ...list("f", "Equations", "x' = sigma*(y - x), y' = x*(rho - z) - y, z' = x*y - beta*z") },
    list("y", "Start", "x = 1, y = 1, z = 20"),
  ],
  lists: ["y"],
  problem(texts, { y }) {
    const f = Object.fromEntries(readPairs("problem.f", texts.f, "x' = formula"));
    const unstarted = Object.keys(f).find((name) => !(name in y));
    if (unstarted) throw new FieldError("problem.y", `Give "${unstarted}" a starting value.`);
    const idle = Object.keys(y).find((name) => !(name in f));
    if (idle)
      throw new FieldError(
        "problem.f",
        `"${idle}" is under Start, so it needs an equation ${idle}' = ...`,
      );
    return { type: "ode", f, y };
  },
  initial: {
    parameters: "sigma = 10, rho = 28, beta = 8/3",
    picture: "trajectory",
    section: "z - 27",
    across: "x",
    up: "z",
  },
  choices: [rungeKutta4, gaussLegendre],
  dt: 0.005,
  paces: [1.5, 100],
});
