const line = { type: "wave", potential: "1 - cos(u)", domain: [0, 6], points: 12 };

export const pairs = [
  { problem: { ...line, u: "1 + sin(pi * x / 3)" }, scheme: { type: "diamond", dt: 0.1 } },
  {
    problem: {
      ...line,
      boundary: ["dirichlet", "neumann"],
      boundaryValues: ["sin(t)", "cos(6) * cos(t)"],
      u: "sin(x)",
      ut: "cos(x)",
    },
    scheme: { type: "diamond", dt: 0.1, stages: 3, start: "phantom" },
  },
  {
    problem: {
      type: "multisymplectic",
      // prettier-ignore
      K: [[0, -1, 0], [1, 0, 0], [0, 0, 0]],
      // prettier-ignore
      L: [[0, 0, 1], [0, 0, 0], [-1, 0, 0]],
      S: "v^2 / 2 - w^2 / 2 - a * w^4",
      parameters: { a: 0.1 },
      domain: [0, 6],
      points: 12,
      z: { u: "sin(pi * x / 3) / 4", v: 0, w: "pi * cos(pi * x / 3) / 12" },
    },
    scheme: { type: "diamond", dt: 0.1, stages: 1 },
  },
];
