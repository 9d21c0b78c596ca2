const problem = {
  type: "boussinesq",
  domain: [0, 10],
  points: 12,
  u: "0.2*sin(pi*x/5)",
  ut: "0.1*cos(pi*x/5)",
};

export const pairs = [
  { problem, scheme: { type: "preissman", dt: 0.1 } },
  { problem, scheme: { type: "preissman", dt: 0.1, form: "threeLevel" } },
  { problem, scheme: { type: "threeLevelTheta", dt: 0.1 } },
  { problem: { ...problem, nonlinearity: 0 }, scheme: { type: "tanhSeries", dt: 0.1, order: 4 } },
];
