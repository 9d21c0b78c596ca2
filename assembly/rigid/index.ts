export { observeBodies } from "./body-view";
export { freeStep } from "./free-step";
export { rotateLooseBodies } from "./loose-bodies";
export { advanceSatellites } from "./satellites";
export { advanceFreeFlight, advanceTops } from "./tops";
