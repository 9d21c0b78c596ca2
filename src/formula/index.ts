export { compile, type CompiledFormula } from "./compile.js";
export type { Formula } from "./options.js";
