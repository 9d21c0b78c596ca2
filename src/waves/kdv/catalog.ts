import type { Catalog } from "../../core/define.js";
import { preissman, preissmanOptions } from "../dispersive/preissman.js";
import { fourierMidpoint, fourierMidpointOptions } from "./fourier-midpoint.js";
import { kdv, kdvOptions } from "./kdv.js";
import { zabuskyKruskal, zabuskyKruskalOptions } from "./zabusky-kruskal.js";

const problem = { type: "kdv", domain: [0, 10], points: 15, delta: 0.7, u: "0.2*sin(pi*x/5)" };

export const catalog: Catalog = {
  problems: { kdv: [kdv, kdvOptions] },
  schemes: {
    preissman: [preissman, preissmanOptions],
    zabuskyKruskal: [zabuskyKruskal, zabuskyKruskalOptions],
    fourierMidpoint: [fourierMidpoint, fourierMidpointOptions],
  },
  pairs: [
    { type: "preissman" },
    { type: "preissman", form: "threeLevel" },
    { type: "preissman", form: "full" },
    { type: "preissman", form: "z" },
    { type: "preissman", form: "q", flux: "lagged" },
    { type: "zabuskyKruskal" },
    { type: "fourierMidpoint" },
  ].map((scheme) => ({ problem, scheme: { ...scheme, dt: 0.02 } })),
};
