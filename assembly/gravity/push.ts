import { accumulateCompensated, load2, splat } from "../math/lanes";
import { PAIR } from "./pairs";

/** total += h rate over `end` bytes of pairs, with what rounding drops kept in `carry`. @inline */
export function push(total: usize, carry: usize, rate: usize, h: f64, end: usize): void {
  const step = splat(h);
  for (let at: usize = 0; at < end; at += PAIR) {
    accumulateCompensated(total + at, carry + at, step * load2(rate + at));
    accumulateCompensated(total + at + 16, carry + at + 16, step * v128.load(rate + at, 16));
    accumulateCompensated(total + at + 32, carry + at + 32, step * v128.load(rate + at, 32));
  }
}
