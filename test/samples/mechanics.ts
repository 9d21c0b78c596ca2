const doublePendulum = {
  type: "lagrangian",
  L: "u^2 + w^2/2 + u*w*cos(a - b) + g*(2*cos(a) + cos(b))",
  q: { a: 0.5, b: -0.3 },
  v: { u: 0.1, w: 0.4 },
  parameters: { g: 1 },
};

const spring = {
  type: "lagrangian",
  L: "m*v^2/2 - q^4/4 + q*sin(t)",
  q: 1,
  v: 0.3,
  parameters: { m: 2 },
};

/** Two masses on a rod, and a third on a spring. */
const dumbbell = {
  type: "lagrangian",
  L: "sum(i, 0, 2, (1 + i)*(vx[i]^2 + vy[i]^2))/2 - ((x[2] - x[1])^2 + (y[2] - y[1])^2)/2",
  q: { x: [0, 1, 1.5], y: [0, 0, 1] },
  v: { vx: [0.2, 0.2, -0.3], vy: [-0.5, 0.7, 0.1] },
  constraints: ["(x[1] - x[0])^2 + (y[1] - y[0])^2 - 1"],
  invariants: {
    momentum: "sum(i, 0, 2, (1 + i)*vx[i])",
    angularMomentum: "sum(i, 0, 2, (1 + i)*(x[i]*vy[i] - y[i]*vx[i]))",
  },
};

export const pairs = [
  ...[
    { type: "rattle", dt: 0.05 },
    { type: "composition", dt: 0.2, order: 4 },
    { type: "gaussLegendre", dt: 0.1 },
    { type: "taylor" },
  ].map((scheme) => ({ problem: doublePendulum, scheme })),
  { problem: spring, scheme: { type: "verlet", dt: 0.05 }, t0: 0.5 },
  { problem: dumbbell, scheme: { type: "rattle", dt: 0.2, order: 4 } },
];
