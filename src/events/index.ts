export type { Event } from "../core/events/event.js";
export { event } from "./event.js";
