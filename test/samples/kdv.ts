const problem = { type: "kdv", domain: [0, 10], points: 15, delta: 0.7, u: "0.2*sin(pi*x/5)" };

export const pairs = [
  { type: "preissman" },
  { type: "preissman", form: "threeLevel" },
  { type: "preissman", form: "full" },
  { type: "preissman", form: "z" },
  { type: "preissman", form: "q", flux: "lagged" },
  { type: "zabuskyKruskal" },
  { type: "fourierMidpoint" },
].map((scheme) => ({ problem, scheme: { ...scheme, dt: 0.02 } }));
