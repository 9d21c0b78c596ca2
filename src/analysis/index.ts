export { type Fit, fit } from "./fit.js";
export { lyapunovSpectrum } from "./lyapunov.js";
export { type PeriodicOrbit, periodicOrbit } from "./periodic-orbit.js";
export { type Sensitivity, sensitivity } from "./sensitivity.js";
