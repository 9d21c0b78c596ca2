const line = {
  type: "wave",
  potential: "m * (1 - cos(u))",
  parameters: { m: 1.5 },
  domain: [0, 6],
  points: 12,
  u: "1 + sin(pi * x / 3)",
  ut: "0.3 * cos(pi * x / 3)",
};
const plane = {
  type: "wave",
  force: "-u^3",
  domain: [
    [0, 2],
    [0, 3],
  ],
  points: [5, 7],
  boundary: ["dirichlet", "neumann", "periodic", "periodic"],
  u: "x * cos(2 * pi * y / 3)",
};

export const pairs = [
  ...[
    { type: "leapfrog", dt: 0.1 },
    { type: "verlet", dt: 0.1 },
    { type: "ablowitzKruskalLadik", dt: 0.5, lattice: "half" },
    { type: "straussVazquez", dt: 0.1 },
    { type: "compactLeapfrog", dt: 0.1 },
    { type: "dormandPrinceNystrom", dt: 0.1 },
    { type: "variationalCells", dt: 0.1, denominators: "exponential", nodeEnergy: true },
    { type: "variationalCells", dt: 0.1, cell: "square" },
  ].map((scheme) => ({ problem: line, scheme })),
  ...[
    { type: "leapfrog", dt: 0.1 },
    { type: "composition", dt: 0.1, order: 4 },
    { type: "gaussLegendre", dt: 0.1, stages: 2 },
    { type: "ablowitzKruskalLadik", dt: 0.1 },
    { type: "compactLeapfrog", dt: 0.1 },
  ].map((scheme) => ({ problem: plane, scheme })),
];
