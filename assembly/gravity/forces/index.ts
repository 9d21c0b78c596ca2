export { kickJacobi } from "./jacobi-kick";
export { perturb } from "./perturbation";
export { rateOfBodies } from "./rate";
export { advancePerturbedSplitting } from "./splitting";
export { kickInertially } from "./inertial-kick";
export { accelerateWithSmall, smallBindingSum } from "./small";
export { addDrag } from "./drag";
export { addOblateness } from "./oblateness";
