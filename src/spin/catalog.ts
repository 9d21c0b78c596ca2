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
};
