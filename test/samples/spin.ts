const body = { type: "reducedRigidBody", inertia: [1, 2, 4], spin: [0.48, 0.6, 0.64] };
const slab = {
  type: "magneticSlab",
  points: 7,
  boundary: ["dirichlet", "neumann"],
  spin: ["cos(1 + x)", "sin(1 + x)", 0],
  exchange: 0.05,
  anisotropy: 1,
  appliedField: [1, 0, "x * cos(t)"],
  damping: 0.5,
};
const driven = {
  type: "spinField",
  spin: [0.6, 0, 0.8],
  generator: ["cos(t)", "b * mx", 1],
  parameters: { b: 2 },
};
const asteroid = {
  type: "secularSpin",
  units: "astronomical",
  obliquity: [60, 20, 110],
  precession: 165,
  orbit: { terms: [{ amplitude: 0.13, frequency: -20 }] },
};
const despinning = { ...asteroid, spinRate: 1640, tidalRate: 1e-5, meanMotion: 0.56 };

const dt = 0.05;
const fieldSchemes = [
  { type: "lieEuler", dt, corrected: true },
  { type: "implicitLieEuler", dt },
  { type: "lieHeun", dt },
  { type: "muntheKaas", dt, curvature: true },
  { type: "lieSeries", dt },
  { type: "projectedRungeKutta", dt },
  { type: "rungeKutta", dt },
];

export const pairs = [
  ...[body, slab, driven].flatMap((problem) =>
    fieldSchemes.map((scheme) => ({ problem, scheme, t0: 1 })),
  ),
  { problem: asteroid, scheme: { type: "secularSplitting", dt: 50 }, t0: 1000 },
  { problem: despinning, scheme: { type: "secularSplitting", dt: 100, parts: 3, order: 4 } },
  { problem: despinning, scheme: { type: "rungeKutta", dt: 50 } },
];
