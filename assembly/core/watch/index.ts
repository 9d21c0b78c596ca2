// Steps one at a time while watching functions of the state for a change of sign.
import { copy } from "../../math/arrays";
import { get, getInt } from "../../math/lanes";
import { clock } from "../clock";
import { Routine } from "../routine";
import { restore, save } from "../snapshot";
import { Status } from "../status";
import { scanTaken } from "./scan";
import { crosses, evaluateConditions, Watch } from "./watch";

export { crosses, evaluateConditions } from "./watch";
export { scanAhead } from "./scan";

/** Runs the searches on the output, at the start of a step or at its end. */
function search(w: Watch, isEnd: bool): void {
  for (let i = w.count; i < w.count + w.searches; i++) {
    const routine = changetype<Routine>(getInt(w.conditions, i));
    routine.runRows(i32(isEnd));
    if (isEnd && load<i32>(routine.argument)) w.crossed = 1;
  }
}

/** Saves the state in `shadow`, and evaluates the conditions at grid point `index`. */
function measure(w: Watch, shadow: usize, index: f64, dt: f64): Status {
  const c = clock();
  c.index = index;
  c.h = dt;
  c.count = 0;
  store<f64>(w.time, w.elapsed ? c.origin + load<f64>(w.elapsed) : c.timeAfter(0));
  save(w.ranges, shadow);
  if (!changetype<usize>(w.observe)) return evaluateConditions(w);
  let status = w.observe.run();
  if (!status) status = evaluateConditions(w);
  restore(w.ranges, shadow);
  return status;
}

export function advanceWatched(w: Watch): Status {
  const c = clock();
  const h = c.h;
  const sign = copysign<f64>(1, h);
  const first = c.index;
  const count = c.count;
  let shadow = w.shadow;
  w.crossed = 0;
  let status = measure(w, shadow, sign * first, abs(h));
  search(w, false);
  let taken = 0;
  for (; taken < count && !status; taken++) {
    copy(w.before, w.values, w.length);
    c.index = first + f64(taken);
    c.h = h;
    c.count = c.taken = 1;
    const began = w.scan ? load<f64>(w.elapsed) : 0;
    status = w.advance.run();
    if (status || c.taken == 0) break;
    const next = shadow == w.shadow ? w.otherShadow : w.shadow;
    status = measure(w, next, sign * (first + f64(taken + 1)), abs(h));
    if (!status) search(w, true);
    const earlier = h > 0 ? w.before : w.values;
    const later = h > 0 ? w.values : w.before;
    for (let i = 0; i < w.length; i++) {
      if (crosses(get(earlier, i), get(later, i), get(w.directions, i))) w.crossed = 1;
      const least = min(abs(get(earlier, i)), abs(get(later, i)));
      if (least < w.margin * abs(get(later, i) - get(earlier, i))) w.crossed = 1;
    }
    if (w.scan && !w.crossed && !status) {
      status = scanTaken(w, shadow, load<f64>(w.elapsed) - began);
      restore(w.ranges, next);
    }
    if (w.crossed) {
      restore(w.ranges, shadow);
      break;
    }
    shadow = next;
  }
  c.taken = taken;
  return status;
}
