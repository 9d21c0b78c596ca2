export { sumMesh, transformColumns, transformPlane } from "./mesh";
export { interpolatePart, spreadSlab, weighPart } from "./splines";
export { sumWaves } from "./waves";
