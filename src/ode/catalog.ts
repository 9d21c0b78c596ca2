import type { Catalog } from "../core/define.js";
import { composition, compositionOptions } from "./composition.js";
import { verlet, verletOptions } from "./verlet.js";

export const catalog: Catalog = {
  problems: {},
  schemes: {
    verlet: [verlet, verletOptions],
    composition: [composition, compositionOptions],
  },
  pairs: [],
};
