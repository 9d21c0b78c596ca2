const ring = { domain: [0, 1], points: 15, boundary: "periodic", u: "2 + sin(2 * pi * x) / 4" };
const box = {
  domain: [
    [0, 1],
    [0, 2],
  ],
  points: [7, 9],
};
const plate = { ...box, boundary: "dirichlet", u: "2 + sin(x + y)" };
const wave = { type: "burgers", viscosity: 0.02, ...ring };
const rod = { type: "heat", diffusivity: 0.1, ...ring };
const basin = {
  type: "shallowWater",
  gravity: 1,
  ...box,
  boundary: "wall",
  depth: "2 + cos(pi * x) * cos(pi * y) / 4",
};
const dam = {
  type: "shallowWaterMhd",
  gravity: 2,
  magneticTension: 1.6,
  mass: 2,
  points: 12,
  depth: "1 + cos(pi * s) / 4",
};

const under = (problem, ...schemes) =>
  schemes.map((scheme) => ({
    problem,
    scheme: { dt: 0.002, ...(typeof scheme === "string" ? { type: scheme } : scheme) },
  }));

export const pairs = [
  ...under(
    wave,
    { type: "invariantCompact", mesh: "lagrangian" },
    "compactEuler",
    "upwind",
    "macCormack",
  ),
  ...under({ type: "burgers", viscosity: 0.1, ...plate, v: "1 + x * y" }, "invariantCompact"),
  ...under(
    { type: "advectionDiffusion", velocity: 1, diffusivity: 0.02, ...ring },
    "invariantCompact",
    "laxWendroff",
  ),
  ...under({ ...wave, viscosity: 0 }, "laxFriedrichs"),
  ...under({ type: "advectionDiffusion", velocity: 1, diffusivity: 0, ...ring }, "laxFriedrichs"),
  ...under(
    { type: "heat", ...plate, boundaryValues: { u: "2 + exp(-2 * t) * sin(x + y)" } },
    "centralEuler",
  ),
  ...under(rod, "evolutionProjection", {
    type: "evolutionProjection",
    dt: 2e-4,
    projection: "none",
    stepping: "leapfrog",
  }),
  ...under(basin, "invariantCompact", "laxFriedrichs"),
  ...under({ ...dam, v: "sin(pi * s)" }, "conservativeLagrangian"),
  ...under(
    { ...dam, bottom: "cos(x) / 10" },
    { type: "conservativeLagrangian", linearViscosity: 0.1 },
  ),
  ...under(
    {
      type: "nonlinearDiffusion",
      exponent: 2,
      source: 5,
      domain: [0, 1],
      points: 12,
      u: "sin(pi * x)",
    },
    "leRoux",
  ),
  ...under(
    { type: "nonlinearDiffusion", exponent: 0.7, ...box, u: "9 * x * (1 - x) * y * (2 - y)" },
    "leRoux",
  ),
];
