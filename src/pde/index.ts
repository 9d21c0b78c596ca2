export { exponentialRungeKutta } from "./exponential.js";
export { hamiltonianField } from "./hamiltonian-field.js";
export { gridNodes } from "./nodes.js";
export { pde } from "./pde.js";
export { schrodinger } from "./schrodinger.js";
