export { advanceElastica, prepareElastica } from "./elastica";
export { advanceEulerLagrange, observeEulerLagrange } from "./euler-lagrange";
export { advanceCentral, advanceMovingMesh, edgeParameter } from "./inverse-cube";
export { measureCurve, readCurve } from "./strand";
