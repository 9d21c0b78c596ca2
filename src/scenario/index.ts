export { type Archive, readArchive } from "./archive.js";
export { readScenario, simulateScenario } from "./build.js";
export type { Scenario, Variation, Variations } from "./format.js";
