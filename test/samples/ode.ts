const drivenChain = {
  type: "hamiltonian",
  H: "sum(i, 0, 2, v[i]^2/(2*m) - cos(u[i])) + (u[1] - u[0])^2 + (u[2] - u[1])^4 + u[0]*sin(t)",
  q: { u: [0.3, -0.2, 0.1] },
  p: { v: [0, 0.4, -0.1] },
  parameters: { m: 2 },
};

export const pairs = [
  { type: "verlet", dt: 0.05 },
  { type: "composition", dt: 0.2, order: 4 },
  { type: "composition", dt: 0.2, order: 8 },
  { type: "symplecticEuler", dt: 0.01 },
  { type: "sqq", dt: 0.2 },
  { type: "sqq", dt: 0.1, adaptive: true },
  { type: "sqq", dt: 0.1, adaptive: "1/(1 + u[0]^2)", solver: "broyden" },
].map((scheme) => ({ problem: drivenChain, scheme, t0: 1.5 }));
