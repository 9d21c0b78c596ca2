const drivenOrbit = {
  type: "discreteLagrangian",
  L: "m*((x1 - x0)^2 + (y1 - y0)^2)/(2*dt) + dt*(2 + sin(t + dt/2))*2/hypot(x0 + x1, y0 + y1)",
  start: { x: [1, 0.998], y: [0, 0.055] },
  dt: 0.05,
  parameters: { m: 2 },
  symmetries: { angularMomentum: { x: "-y", y: "x" } },
};

const framed = {
  type: "discreteLagrangian",
  L: "(u1 - u0)^2/(x1 - x0) - (x1 - x0)/u0^2 + zeta1 - zeta0",
  start: { x: [-1, -0.95], u: [1.4, 1.37], zeta: [0, 0] },
  mesh: "x",
  frame: "SL(2)",
};

/** Chords of 0.02 that turn by the angle whose half has the tangent 1/100. */
const arc = {
  type: "elastica",
  x: [-0.02 * (9999 / 10001), 0, 0.02, 0.02 * (20000 / 10001)],
  u: [0.02 * (200 / 10001), 0, 0, 0.02 * (200 / 10001)],
  multiplier: 0.3,
};

const approach = { type: "inverseCube", u: 1.5, slope: -0.7, g: 2 };

export const pairs = [
  { problem: drivenOrbit, scheme: { type: "eulerLagrange" }, t0: 0.5 },
  { problem: framed, scheme: { type: "eulerLagrange" } },
  { problem: arc, scheme: { type: "fixedChordElastica" } },
  { problem: arc, scheme: { type: "fixedChordElastica", equation: "axis" } },
  { problem: arc, scheme: { type: "freeChordElastica" } },
  { problem: arc, scheme: { type: "freeChordElastica", regularised: true } },
  { problem: approach, scheme: { type: "invariantInverseCube", dt: 0.05 }, t0: -1 },
  { problem: approach, scheme: { type: "centralInverseCube", dt: 0.05 } },
  { problem: approach, scheme: { type: "gaussLegendre", dt: 0.05 } },
];
