const ring = { domain: [0, 2 * Math.PI], points: 12 };

const burgers = {
  type: "pde",
  ...ring,
  fields: { u: "1 + sin(x)/2" },
  rates: { u: "viscosity*u_xx - u*u_x" },
  parameters: { viscosity: 0.1 },
  invariants: { mass: "u" },
};

const drivenPlate = {
  type: "pde",
  domain: [
    [0, 4],
    [0, 3],
  ],
  points: [5, 4],
  boundary: ["dirichlet", "neumann", "neumann", "neumann"],
  boundaryValues: { u: "cos(t + y)" },
  fields: { u: "cos(x + y)", v: "x*y/9" },
  rates: { u: "(u_xx + u_yy)/10 - v", v: "u*sin(t) - v^3" },
};

const string = {
  type: "hamiltonianField",
  ...ring,
  points: 8,
  density: "m^2/2 + u_x^2/2 + u_x^4/8 + 1 - cos(u)",
  q: { u: "sin(x)/2" },
  p: { m: "cos(2*x)/3" },
};

const packet = {
  type: "schrodinger",
  ...ring,
  points: 24,
  re: "1 + cos(x)/4",
  im: "sin(x)/5",
  nonlinearity: 1,
};

export const pairs = [
  { problem: burgers, scheme: { type: "exponentialRungeKutta", dt: 0.05 } },
  { problem: burgers, scheme: { type: "rungeKutta", tableau: "euler", dt: 0.01 } },
  { problem: drivenPlate, scheme: { type: "rungeKutta", dt: 0.05 }, t0: 0.5 },
  { problem: drivenPlate, scheme: { type: "radauIIA" }, t0: 0.5 },
  { problem: string, scheme: { type: "verlet", dt: 0.05 } },
  { problem: string, scheme: { type: "gaussLegendre", dt: 0.05 } },
  { problem: packet, scheme: { type: "verlet", dt: 0.01 } },
];
