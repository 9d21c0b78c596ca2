export type { Event } from "../core/events.js";
export { event } from "./event.js";
