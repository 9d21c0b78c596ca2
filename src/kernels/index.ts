export {
  factorBanded,
  factorCyclicBanded,
  factorCyclicTridiagonal,
  factorTridiagonal,
  solveBanded,
  solveCyclicBanded,
  solveCyclicTridiagonal,
  solveTridiagonal,
  solveTridiagonalBatch,
} from "./banded.js";
export { compactDerivative } from "./compact.js";
export { factorDense, solveDense } from "./dense.js";
export {
  ellipam,
  ellipe,
  ellipeinc,
  ellipj,
  ellipk,
  ellipkinc,
  ellippi,
  ellippiinc,
  type EllipticParameter,
} from "./elliptic.js";
export type { Factored } from "../numerics/factored.js";
export { fft2d, fft3d, inverseFft2d, inverseFft3d } from "./fft-grid.js";
export { fft, inverseFft } from "./fft.js";
export { type FreeRotation, rotateFreely } from "./free-rotation.js";
export { gravityAccelerations, gravityPotential } from "./gravity.js";
export { broyden, newton } from "./roots.js";
export { cayleyRotate, rodriguesRotate } from "./rotate.js";
export { stencil1d, stencil2d } from "./stencil.js";
