import type { Catalog } from "../../core/define.js";
import { ablowitzKruskalLadik, ablowitzKruskalLadikOptions } from "./ablowitz-kruskal-ladik.js";
import { compactLeapfrog, compactLeapfrogOptions } from "./compact-leapfrog.js";
import { dormandPrinceNystrom, dormandPrinceNystromOptions } from "./dormand-prince-nystrom.js";
import { leapfrog, leapfrogOptions } from "./leapfrog.js";
import { straussVazquez, straussVazquezOptions } from "./strauss-vazquez.js";
import { variationalCells, variationalCellsOptions } from "./variational-cells.js";
import { wave, waveOptions } from "./wave.js";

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

export const catalog: Catalog = {
  problems: { wave: [wave, waveOptions] },
  schemes: {
    leapfrog: [leapfrog, leapfrogOptions],
    ablowitzKruskalLadik: [ablowitzKruskalLadik, ablowitzKruskalLadikOptions],
    straussVazquez: [straussVazquez, straussVazquezOptions],
    compactLeapfrog: [compactLeapfrog, compactLeapfrogOptions],
    dormandPrinceNystrom: [dormandPrinceNystrom, dormandPrinceNystromOptions],
    variationalCells: [variationalCells, variationalCellsOptions],
  },
  pairs: [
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
  ],
};
