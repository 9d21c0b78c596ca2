import type { Catalog } from "../core/define.js";
import { gaussRadau, gaussRadauOptions } from "./gauss-radau.js";
import { nbody, nbodyOptions } from "./nbody.js";
import { wisdomHolman, wisdomHolmanOptions } from "./wisdom-holman.js";

const planets = {
  type: "nbody",
  G: 1,
  bodies: [
    { mass: 1, position: [0, 0, 0], velocity: [0, 0, 0.01] },
    { mass: 1e-3, position: [1, 0, 0], velocity: [0, 1.1, 0.1] },
    { mass: 0, position: [0, -2, 0.1], velocity: [0.7, 0, 0] },
    { mass: 5e-4, position: [-3, 0, 0], velocity: [0, -0.6, 0] },
  ],
};

export const catalog: Catalog = {
  problems: { nbody: [nbody, nbodyOptions] },
  schemes: {
    gaussRadau: [gaussRadau, gaussRadauOptions],
    wisdomHolman: [wisdomHolman, wisdomHolmanOptions],
  },
  pairs: [
    { type: "wisdomHolman", dt: 0.1 },
    { type: "wisdomHolman", dt: 0.1, corrector: 5 },
    { type: "gaussRadau" },
    { type: "verlet", dt: 0.05 },
    { type: "composition", dt: 0.1, order: 6 },
    { type: "sqq", dt: 0.1 },
    { type: "sqq", dt: 0.1, adaptive: true },
  ].map((scheme) => ({ problem: planets, scheme })),
};
