import type { Catalog } from "../core/define.js";
import {
  advectionDiffusion,
  advectionDiffusionOptions,
  heat,
  heatOptions,
} from "./advection-diffusion.js";
import { burgers, burgersOptions } from "./burgers.js";
import {
  centralEuler,
  compactEuler,
  compactEulerOptions,
  invariantCompact,
  invariantCompactOptions,
  stepOptions,
} from "./centred.js";
import { laxFriedrichs, laxWendroff, macCormack, upwind } from "./classical.js";
import { evolutionProjection, evolutionProjectionOptions } from "./evolution-projection.js";
import { leRoux, leRouxOptions } from "./le-roux.js";
import {
  conservativeLagrangian,
  conservativeLagrangianOptions,
} from "./mhd/conservative-lagrangian.js";
import { shallowWaterMhd, shallowWaterMhdOptions } from "./mhd/problem.js";
import { nonlinearDiffusion, nonlinearDiffusionOptions } from "./nonlinear-diffusion.js";
import { shallowWater, shallowWaterOptions } from "./shallow-water.js";

export const catalog: Catalog = {
  problems: {
    burgers: [burgers, burgersOptions],
    advectionDiffusion: [advectionDiffusion, advectionDiffusionOptions],
    heat: [heat, heatOptions],
    shallowWater: [shallowWater, shallowWaterOptions],
    shallowWaterMhd: [shallowWaterMhd, shallowWaterMhdOptions],
    nonlinearDiffusion: [nonlinearDiffusion, nonlinearDiffusionOptions],
  },
  schemes: {
    invariantCompact: [invariantCompact, invariantCompactOptions],
    compactEuler: [compactEuler, compactEulerOptions],
    centralEuler: [centralEuler, stepOptions],
    upwind: [upwind, stepOptions],
    laxWendroff: [laxWendroff, stepOptions],
    macCormack: [macCormack, stepOptions],
    laxFriedrichs: [laxFriedrichs, stepOptions],
    evolutionProjection: [evolutionProjection, evolutionProjectionOptions],
    conservativeLagrangian: [conservativeLagrangian, conservativeLagrangianOptions],
    leRoux: [leRoux, leRouxOptions],
  },
};
