import workerpool from "workerpool";
import { makeStrip, type Strip, type StripOrder } from "./strip.js";

let strip: Strip;

workerpool.worker({
  prepare: (order: StripOrder) => void (strip = makeStrip(order)),
  advance: (...args: Parameters<Strip>) => strip(...args),
});
