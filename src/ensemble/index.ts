export type { MemberResult } from "./member.js";
export { readSweep } from "./results.js";
export { sweep } from "./sweep.js";
