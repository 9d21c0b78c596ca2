import type { Catalog } from "../core/define.js";
import { liePoisson, liePoissonOptions } from "./lie-poisson.js";
import { rigidBody, rigidBodyOptions } from "./rigid-body.js";
import { satellite, satelliteOptions } from "./satellite.js";
import {
  exactRotation,
  exactRotationOptions,
  splitRotation,
  splitRotationOptions,
} from "./split-rotation.js";

export const catalog: Catalog = {
  problems: {
    rigidBody: [rigidBody, rigidBodyOptions],
    satellite: [satellite, satelliteOptions],
  },
  schemes: {
    exactRotation: [exactRotation, exactRotationOptions],
    splitRotation: [splitRotation, splitRotationOptions],
    liePoisson: [liePoisson, liePoissonOptions],
  },
};
