export { readScenario, simulateScenario } from "./build.js";
export type { Scenario, Variation, Variations } from "./format.js";
