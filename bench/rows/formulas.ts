import { compile } from "phaseflow/formula";
import { broyden, stencil1d } from "phaseflow/kernels";
import { chainResidual, plainBroyden } from "../plain/broyden.js";
import { diffuse, sineGordon } from "../plain/stencil.js";
import type { Row } from "../row.js";

const POINTS = 2048;
const SWEEPS = 200;
const profile = Float64Array.from(
  { length: POINTS },
  (_, i) => 3 + 3 * Math.sin((2 * Math.PI * i) / POINTS),
);
const [a, b, out] = [2, 2, 0].map((ghosts) => new Float64Array(POINTS + ghosts));

export const rows: Row[] = [
  {
    name: "Broyden, 64 unknowns",
    unit: "solve",
    count: 1,
    prepare() {
      const f = chainResidual(64);
      const [x0, plain] = [new Float64Array(64).fill(-1), plainBroyden(64)];
      return {
        ours: () => broyden(f, x0).x,
        peers: [{ name: "plain JS", target: 2, run: () => plain(f, x0) }],
      };
    },
  },
  {
    name: "Stencil, linear formula, 2048 points",
    unit: "point",
    count: POINTS * SWEEPS,
    prepare: () => ({
      ours: () =>
        stencil1d(profile, {
          formula: "u + r * (left - 2*u + right)",
          parameters: { r: 0.2 },
          boundary: "periodic",
          sweeps: SWEEPS,
          out,
        }),
      peers: [{ name: "plain JS", target: 3, run: () => diffuse(profile, SWEEPS, 0.2, a, b) }],
    }),
  },
  {
    name: "Stencil, sine-Gordon formula, 2048 points",
    unit: "point",
    count: POINTS * SWEEPS,
    prepare: () => ({
      ours: () =>
        stencil1d(profile, {
          formula: "2*u - previous + courant2 * (left - 2*u + right) - dt2 * sin(u)",
          parameters: { courant2: 0.25, dt2: 1e-4 },
          previous: profile,
          boundary: "periodic",
          sweeps: SWEEPS,
          out,
        }),
      input: profile,
      peers: [
        { name: "plain JS", target: 3.5, run: () => sineGordon(profile, SWEEPS, 0.25, 1e-4, a, b) },
        {
          name: "C",
          target: 3,
          native: { source: "sine-gordon.c", args: [POINTS, SWEEPS, 0.25, 1e-4] },
        },
      ],
    }),
  },
  {
    name: "Formula of 50 terms to its first gradient",
    unit: "formula",
    count: 1,
    prepare() {
      let serial = 0;
      const terms = (): string[] =>
        Array.from({ length: 50 }, (_, k) => `${++serial}e-3 * x^${k % 5} * cos(${k + 1} * y + x)`);
      return {
        ours: () => compile(terms().join(" + ")).gradient({ x: [0.3], y: [0.4] }).x,
        peers: [],
      };
    },
  },
];
