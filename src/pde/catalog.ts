import type { Catalog } from "../core/define.js";
import { exponentialRungeKutta, exponentialRungeKuttaOptions } from "./exponential.js";
import { hamiltonianField, hamiltonianFieldOptions } from "./hamiltonian-field.js";
import { pde, pdeOptions } from "./pde.js";
import { schrodinger, schrodingerOptions } from "./schrodinger.js";

export const catalog: Catalog = {
  problems: {
    pde: [pde, pdeOptions],
    hamiltonianField: [hamiltonianField, hamiltonianFieldOptions],
    schrodinger: [schrodinger, schrodingerOptions],
  },
  schemes: { exponentialRungeKutta: [exponentialRungeKutta, exponentialRungeKuttaOptions] },
};
