import { spinRing } from "../views/particles.js";
import { type Entry, rungeKutta4 } from "./entry.js";

export const spinChain: Entry = {
  id: "spin-chain",
  title: "A spin chain",
  about:
    "Spin waves on a magnetic ring. A Lie-group scheme only ever turns each spin, so its length stays 1 to round-off; under Runge-Kutta it does not.",
  family: "spin",
  problem: () => ({
    type: "magneticSlab",
    points: 96,
    boundary: "periodic",
    spin: [
      "2*exp(-60*(x - 0.5)^2)*cos(6*pi*x)",
      "2*exp(-60*(x - 0.5)^2)*sin(6*pi*x)",
      "1 - 1.2*exp(-60*(x - 0.5)^2)",
    ],
    normalize: true,
    exchange: 0.004,
    permeability: 0,
    anisotropy: 1,
  }),
  choices: [
    { label: "Munthe-Kaas 4", scheme: { type: "muntheKaas" } },
    { label: "Lie series", scheme: { type: "lieSeries" } },
  ],
  baseline: rungeKutta4,
  invariant: "normDefect",
  dt: 0.005,
  pace: 1,
  view: () => spinRing("spin"),
};
