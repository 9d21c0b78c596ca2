export { refresh } from "../neighbours";
export { sweepEdges } from "./edges";
export { evaluate } from "./field";
export { sweepPairs } from "./pairs";
