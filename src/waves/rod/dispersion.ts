import {
  between,
  check,
  finite,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import { portable } from "../../numerics/portable.js";
import {
  damping,
  defaultAlpha,
  fastSpeed,
  largestStep,
  materialEntries,
  requireSecondLaw,
  slowSpeed,
} from "./material.js";

const WHERE = "rodDispersion";

const materialOptions = options(materialEntries);
const gridOptions = options({ dx: positive(), alpha: optional(between(0, 1)) });
const modeOptions = options({ ...gridOptions.entries, dt: positive(), wavenumber: finite() });

export interface ComplexNumber {
  readonly real: number;
  readonly imaginary: number;
}

export interface RodDispersion {
  /** The speeds of very slow and of very fast waves; the second is `Infinity` for Kelvin–Voigt. */
  readonly slowSpeed: number;
  readonly fastSpeed: number;
  /** Every omega of the waves exp(i (k x - omega t)); a negative imaginary part is decay. */
  frequencies(wavenumber: number): ComplexNumber[];
  /** The largest stable step of {@link staggeredRheology}. */
  largestDt(grid: Input<typeof gridOptions>): number;
  /** What one step of that scheme multiplies the modes of this wavenumber by. */
  growthFactors(mode: Input<typeof modeOptions>): ComplexNumber[];
}

/** The roots of x² + b x + c. */
function quadraticRoots(b: number, c: number): ComplexNumber[] {
  const discriminant = (b * b) / 4 - c;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [root, -root].map((imaginary) => ({ real: -b / 2, imaginary }));
  const larger = -b / 2 - (b < 0 ? -root : root);
  return [larger && c / larger, larger].map((real) => ({ real, imaginary: 0 }));
}

/** The roots of a x³ + b x² + c x + d, a real one first; two if a is 0. */
function cubicRoots(a: number, b: number, c: number, d: number): ComplexNumber[] {
  if (a === 0) return quadraticRoots(c / b, d / b);
  const [p, q, r] = [b / a, c / a, d / a];
  let high = 2 * Math.max(Math.abs(p), Math.sqrt(Math.abs(q)), portable("cbrt", Math.abs(r)));
  let [low, x] = [-high, 0];
  for (; low < x && x < high && r !== 0; x = (low + high) / 2) {
    if (((x + p) * x + q) * x + r < 0) low = x;
    else high = x;
  }
  // Dividing out a large root is stable from the constant term, and a small one from the top.
  const product = x ? -r / x : q;
  const sum = x * x > Math.abs(product) ? (product - q) / x : p + x;
  return [{ real: x, imaginary: 0 }, ...quadraticRoots(sum, product)];
}

/**
 * The speeds and the dispersion of waves in the material of a {@link rod}, and the stability and
 * the dispersion of its scheme.
 *
 * @example
 * const waves = rodDispersion({ viscosity: 5, relaxationTime: 1.25 });
 * waves.fastSpeed; // 2
 * waves.largestDt({ dx: 0.02 }); // 0.01
 *
 * @see Fülöp, Kovács, Szücs and Fawaier (2020), equations 11 to 17, 41, 52 and 60.
 */
export function rodDispersion(options: Input<typeof materialOptions> = {}): RodDispersion {
  const material = check(WHERE, materialOptions, options);
  requireSecondLaw(WHERE, material);
  const c = slowSpeed(material);
  const viscous = damping(material) > 0;
  const tau = viscous ? material.relaxationTime : 0;
  const creep = viscous ? material.viscosity / material.modulus : 0;
  return {
    slowSpeed: c,
    fastSpeed: fastSpeed(material),
    frequencies: (wavenumber) => {
      const w = c * check(WHERE, finite(), wavenumber, "the wavenumber");
      // The roots are -i omega.
      return cubicRoots(tau, 1, w * w * creep, w * w).map(({ real, imaginary }) => ({
        real: 0 - imaginary,
        imaginary: real,
      }));
    },
    largestDt: (grid) => {
      const { dx, alpha = defaultAlpha(material) } = check(WHERE, gridOptions, grid);
      return largestStep(WHERE, material, dx, alpha);
    },
    growthFactors: (mode) => {
      const checked = check(WHERE, modeOptions, mode);
      const { dx, dt, wavenumber, alpha = defaultAlpha(material) } = checked;
      const s = ((2 * c * dt) / dx) * portable("sin", (wavenumber * dx) / 2);
      const q = s * s;
      // The roots are the factors less 1, which keeps the digits of long waves.
      const lead = 1 - alpha + creep / dt;
      const roots = viscous
        ? cubicRoots(1 - alpha + tau / dt, 1 + q * lead, q * (1 + lead), q)
        : quadraticRoots(q, q);
      return roots.map(({ real, imaginary }) => ({ real: 1 + real, imaginary }));
    },
  };
}
