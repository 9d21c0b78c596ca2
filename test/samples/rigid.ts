const free = { type: "rigidBody", inertia: [1, 2, 3], momentum: [1, -2, 3] };
const top = {
  type: "rigidBody",
  inertia: [2, 0.1, 0.2, 0.1, 3, -0.3, 0.2, -0.3, 4],
  angularVelocity: [1, 0.5, 2],
  attitude: [0.1, 0.2, 0.3, 0.9],
  weightMoment: [0, 0, 1],
  potential: "0.1 * R11 * cos(t)",
};
const orbiter = {
  type: "satellite",
  inertia: [1.1, 2.1, 2.5],
  orbitalRate: 1,
  momentum: [-1, 0.1, 2],
};
const general = [
  { type: "verlet", dt: 0.05 },
  { type: "composition", dt: 0.1, order: 4 },
  { type: "implicitMidpoint", dt: 0.05 },
];

export const pairs = [
  { problem: free, scheme: { type: "exactRotation", dt: 0.1 } },
  { problem: free, scheme: { type: "splitRotation", dt: 0.1, freeStep: "moserVeselov4" } },
  ...[
    { type: "exactRotation", dt: 0.1 },
    { type: "splitRotation", dt: 0.1, freeStep: "magnus4", coefficients: "omelyan4" },
    ...general,
  ].map((scheme) => ({ problem: top, scheme, t0: 1 })),
  ...[{ type: "liePoisson", dt: 0.05, order: 4 }, ...general].map((scheme) => ({
    problem: orbiter,
    scheme,
  })),
];
