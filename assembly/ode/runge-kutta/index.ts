export { advanceEmbedded } from "./embedded";
export { advanceExplicit } from "./explicit";
export { advanceImplicit } from "./implicit";
export { advanceLinearised } from "./linearised";
