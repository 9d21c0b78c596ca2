const problem = { type: "camassaHolm", domain: [0, 10], points: 21, u: "1 + 0.2*sin(pi*x/5)" };
const peaks = { type: "multipeakon", period: 10, position: [1, 3, 7], height: [1, -0.5, 0.3] };

export const pairs = [
  { problem, scheme: { type: "eulerBox", dt: 0.05 } },
  { problem, scheme: { type: "eulerBox", dt: 0.05, form: "centered" } },
  { problem, scheme: { type: "eulerBox", dt: 0.05, form: "rightward" } },
  { problem, scheme: { type: "preissman", dt: 0.05 } },
  { problem: peaks, scheme: { type: "rungeKutta", dt: 0.05 } },
  { problem: peaks, scheme: { type: "gaussLegendre", dt: 0.05, stages: 2 } },
  { problem: peaks, scheme: { type: "dormandPrince" } },
];
