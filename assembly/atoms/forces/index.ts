export { refresh } from "../list/neighbours";
export { searchPart } from "../list/search";
export { placePart } from "../list/sites";
export { sweepEdges } from "./edges";
export { embedAtoms, sweepDensities, sweepEmbedded } from "./embedded";
export { evaluate, foldPart } from "./field";
export { sweepLennardJones } from "./lennard-jones";
export { sweepPairs } from "./pairs";
export { sweepRows, sweepTile } from "./sweep";
