import type { Catalog } from "../core/define.js";
import { magneticSlab, magneticSlabOptions } from "./fields/magnetic-slab.js";
import { reducedRigidBody, reducedRigidBodyOptions } from "./fields/reduced-rigid-body.js";
import { spinField, spinFieldOptions } from "./fields/spin-field.js";
import { implicitLieEuler, implicitLieEulerOptions } from "./schemes/implicit-lie-euler.js";
import { lieEuler, lieEulerOptions } from "./schemes/lie-euler.js";
import { lieHeun, lieHeunOptions } from "./schemes/lie-heun.js";
import { lieSeries, lieSeriesOptions } from "./schemes/lie-series.js";
import { muntheKaas, muntheKaasOptions } from "./schemes/munthe-kaas.js";
import {
  projectedRungeKutta,
  projectedRungeKuttaOptions,
} from "./schemes/projected-runge-kutta.js";
import { secularSpin, secularSpinOptions } from "./secular/secular-spin.js";
import { secularSplitting, secularSplittingOptions } from "./secular/secular-splitting.js";

const body = { type: "reducedRigidBody", inertia: [1, 2, 4], spin: [0.48, 0.6, 0.64] };
const slab = {
  type: "magneticSlab",
  points: 7,
  boundary: ["dirichlet", "neumann"],
  spin: ["cos(1 + x)", "sin(1 + x)", 0],
  exchange: 0.05,
  anisotropy: 1,
  appliedField: [1, 0, "x * cos(t)"],
  damping: 0.5,
};
const driven = {
  type: "spinField",
  spin: [0.6, 0, 0.8],
  generator: ["cos(t)", "b * mx", 1],
  parameters: { b: 2 },
};
const asteroid = {
  type: "secularSpin",
  units: "astronomical",
  obliquity: [60, 20, 110],
  precession: 165,
  orbit: { terms: [{ amplitude: 0.13, frequency: -20 }] },
};
const despinning = { ...asteroid, spinRate: 1640, tidalRate: 1e-5, meanMotion: 0.56 };

const dt = 0.05;
const fieldSchemes = [
  { type: "lieEuler", dt, corrected: true },
  { type: "implicitLieEuler", dt },
  { type: "lieHeun", dt },
  { type: "muntheKaas", dt, curvature: true },
  { type: "lieSeries", dt },
  { type: "projectedRungeKutta", dt },
  { type: "rungeKutta", dt },
];

export const catalog: Catalog = {
  problems: {
    reducedRigidBody: [reducedRigidBody, reducedRigidBodyOptions],
    magneticSlab: [magneticSlab, magneticSlabOptions],
    spinField: [spinField, spinFieldOptions],
    secularSpin: [secularSpin, secularSpinOptions],
  },
  schemes: {
    lieEuler: [lieEuler, lieEulerOptions],
    implicitLieEuler: [implicitLieEuler, implicitLieEulerOptions],
    lieHeun: [lieHeun, lieHeunOptions],
    muntheKaas: [muntheKaas, muntheKaasOptions],
    lieSeries: [lieSeries, lieSeriesOptions],
    projectedRungeKutta: [projectedRungeKutta, projectedRungeKuttaOptions],
    secularSplitting: [secularSplitting, secularSplittingOptions],
  },
  pairs: [
    ...[body, slab, driven].flatMap((problem) =>
      fieldSchemes.map((scheme) => ({ problem, scheme, t0: 1 })),
    ),
    { problem: asteroid, scheme: { type: "secularSplitting", dt: 50 }, t0: 1000 },
    { problem: despinning, scheme: { type: "secularSplitting", dt: 100, parts: 3, order: 4 } },
    { problem: despinning, scheme: { type: "rungeKutta", dt: 50 } },
  ],
};
