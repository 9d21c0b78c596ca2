export { solveRow } from "./row";
export { advanceDiamonds, observeDiamonds } from "./steps";
