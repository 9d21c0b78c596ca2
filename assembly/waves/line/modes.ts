// A linear scheme that turns each Fourier mode through its own angle p in a step, so that n steps
// cost no more than one: mode(n) = cos(n p) mode(0) + sin(n p) quadrature, or where the mode
// does not turn, mode(0) + n quadrature.
//
// Lanes: [real, imaginary].
import { clock } from "../../core/clock";
import { Status } from "../../core/status";
import { Fourier, transformBack } from "../../linalg/fft";
import { bytes, get, load2, put, splat, store2 } from "../../math/lanes";
import { cosine, sincos } from "../../math/trig";

@unmanaged
export class Modes {
  plan: Fourier;
  dt: f64;
  /** One double: the steps taken, which after a side step is not a whole number. */
  steps: usize;
  angles: usize;
  /** For u and then for ut, for each mode: mode(0) and its quadrature. */
  amplitudes: usize;
  /** Scratch: a complex number for each mode. */
  spectrum: usize;
  /** u and ut, end to end. */
  output: usize;
}

export function advanceModes(s: Modes): Status {
  const c = clock();
  put(s.steps, 0, get(s.steps, 0) + f64(c.count) * (c.h / s.dt));
  return Status.Ok;
}

export function observeModes(s: Modes): Status {
  const size = s.plan.size;
  const steps = get(s.steps, 0);
  for (let field = 0, at = s.amplitudes; field < 2; field++) {
    for (let k = 0; k < size; k++, at += 32) {
      const angle = get(s.angles, k);
      const sine = sincos(splat(steps * angle));
      const turned = (angle == 0 ? splat(steps) : sine) * load2(at + 16);
      store2(s.spectrum + bytes(2 * k), cosine * load2(at) + turned);
    }
    transformBack(s.plan, s.spectrum);
    for (let i = 0; i < size; i++) put(s.output, field * size + i, get(s.spectrum, 2 * i));
  }
  return Status.Ok;
}
