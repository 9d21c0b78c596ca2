const drivenPendulum = {
  type: "ode",
  y: { angle: 1, rate: 0.5, work: 0.1 },
  f: { angle: "rate", rate: "drive*cos(t) - sin(angle)", work: "drive*cos(t)*rate" },
  parameters: { drive: 0.3 },
  invariants: { balance: "rate^2/2 - cos(angle) - work" },
};

const coupledRotor = {
  type: "hamiltonian",
  H: "(1 + x^2) * px^2 / 2 - cos(x)",
  q: { x: 1 },
  p: { px: 0.5 },
};

const binary = {
  type: "nbody",
  G: 1,
  bodies: [
    { mass: 1, position: [0, 0, 0], velocity: [0, -0.1, 0] },
    { mass: 0.1, position: [1, 0, 0], velocity: [0, 1.1, 0.1] },
    { mass: 0, position: [0, -3, 0.1], velocity: [0.6, 0, 0] },
  ],
};

const circuit = {
  type: "semilinearOde",
  A: [
    [0, -5, 0],
    [5, 0.1, 0],
    [0, 0, 0],
  ],
  f: "[0, sin(t) - y[0]^3, y[1]]",
  y: [1, 0.5, 0.2],
};

const oscillators = {
  type: "harmonicOscillator",
  frequency: [1, 3, 0],
  z: [1, 2, 3],
  velocity: 0.5,
};

const generalSchemes = [
  { type: "gaussLegendre", stages: 3, dt: 0.1 },
  { type: "implicitMidpoint", dt: 0.05, solver: "newton" },
  { type: "rungeKutta", dt: 0.05 },
  { type: "dormandPrince", tolerance: 1e-8 },
  { type: "radauIIA" },
  { type: "taylor" },
];

const otherSchemes = [
  { type: "dormandPrince", order: 8 },
  { type: "rungeKutta", dt: 0.1, tableau: "radau" },
  { type: "linearlyImplicit", dt: 0.05 },
  { type: "secondOrderTaylor", dt: 0.05 },
  { type: "fittedRungeKutta", dt: 0.1, exponents: [0, [0, 1]] },
  { type: "fittedRungeKutta", dt: 0.1, basis: ["t", "1/(1 + t)"] },
];

export const pairs = [
  ...[drivenPendulum, coupledRotor, binary].flatMap((problem) =>
    generalSchemes.map((scheme) => ({ problem, scheme, t0: 0.5 })),
  ),
  ...otherSchemes.map((scheme) => ({ problem: drivenPendulum, scheme })),
  { problem: circuit, scheme: { type: "denkBulirsch", dt: 0.05 } },
  { problem: circuit, scheme: { type: "denkBulirsch", dt: 0.05, steps: 2, implicit: false } },
  { problem: circuit, scheme: { type: "gaussLegendre", dt: 0.05 } },
  { problem: oscillators, scheme: { type: "coherentDifference", dt: 0.1 } },
  { problem: oscillators, scheme: { type: "gaussLegendre", dt: 0.1 } },
];
