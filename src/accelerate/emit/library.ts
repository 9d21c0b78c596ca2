// The functions of `Math` that the vector maths lacks, or that have a quicker form.
import { LN2 } from "../../../bindings/generated/math.js";
import { ROUNDER } from "./code.js";
import { constant, type Expression, type Make, ONE, ZERO } from "../expression.js";

type Call = (name: string, ...args: Expression[]) => Expression;

/** A logarithm in another base, which is exact at the powers of that base. */
function rebased(logarithm: Expression, factor: number, m: Make): Expression {
  const value = m("mul", logarithm, constant(factor));
  const nearest = m("floor", m("add", value, constant(0.5)));
  const close = m(
    "le",
    m("abs", m("sub", value, nearest)),
    m("mul", m("abs", nearest), constant(3e-16)),
  );
  return m("select", close, nearest, value);
}

function power(x: Expression, y: Expression, m: Make, call: Call): Expression {
  const square = m("mul", x, x);
  // The powers of -0 and of -Infinity that are not odd are positive.
  const positive = m(
    "select",
    m("eq", x, constant(-Infinity)),
    constant(Infinity),
    m("add", x, ZERO),
  );
  if (y.value === 3) return m("mul", square, x);
  if (y.value === 4) return m("mul", square, square);
  if (y.value === -1) return m("div", ONE, x);
  if (y.value === 0.5) return m("sqrt", positive);
  if (y.value === 1.5) return m("mul", positive, m("sqrt", positive));
  // A whole power of a whole number is whole.
  const value = call("pow", x, y);
  const isWhole = (z: Expression): Expression => m("eq", m("floor", z), z);
  const whole = m(
    "both",
    m("both", isWhole(x), isWhole(y)),
    m("both", m("le", ZERO, y), m("lt", m("abs", value), constant(2 ** 52))),
  );
  const rounded = m(
    "trunc",
    m("add", value, m("select", m("lt", value, ZERO), constant(-0.5), constant(0.5))),
  );
  return m("select", m("both", whole, value), rounded, value);
}

/** ln 2 less `LN2`, which has 40 bits. */
const LN2_REST = -1.7239444525614835e-13;

/**
 * exp x = 2^n exp r, with the series of exp r to its 13th power. It is written in place, since a
 * call of the vector maths would take as long again.
 */
function exponential(x: Expression, m: Make): Expression {
  const nearest = (z: Expression): Expression =>
    m("sub", m("add", z, constant(ROUNDER)), constant(ROUNDER));
  const times = (z: Expression, factor: number): Expression => m("mul", z, constant(factor));
  const limited = m("min", m("max", x, constant(-750)), constant(750));
  const n = nearest(times(limited, Math.LOG2E));
  const r = m("sub", m("sub", limited, times(n, LN2)), times(n, LN2_REST));
  const square = m("mul", r, r);
  let factorial = 1;
  let terms = Array.from({ length: 12 }, (_, k) => constant(1 / (factorial *= k + 2)));
  // Estrin's scheme joins neighbouring terms, by ever higher powers.
  for (let power = r; terms.length > 1; power = m("mul", power, power)) {
    const join = (low: Expression, high?: Expression): Expression =>
      high ? m("add", low, m("mul", high, power)) : low;
    terms = terms.flatMap((term, k, all) => (k % 2 ? [] : join(term, all[k + 1])));
  }
  const value = m("add", ONE, m("add", r, m("mul", square, terms[0])));
  // Two factors reach the subnormal numbers and infinity.
  const most = m("min", m("max", n, constant(-1000)), constant(1000));
  return m("mul", m("mul", value, m("powerOfTwo", most)), m("powerOfTwo", m("sub", n, most)));
}

/** A function of `Math`, by way of `call`, which calls the vector maths. */
export function inLibrary(
  name: string,
  [x, y]: readonly Expression[],
  m: Make,
  call: Call,
): Expression {
  if (name === "pow") return power(x, y, m, call);
  if (name === "exp") return exponential(x, m);
  if (name === "atan") return call("atan2", x, ONE);
  if (name === "log2") return rebased(call("log", x), Math.LOG2E, m);
  if (name === "log10") return rebased(call("log", x), Math.LOG10E, m);
  return y ? call(name, x, y) : call(name, x);
}

/**
 * The remainder a - b trunc(a / b), and the condition under which that is exact. The result still
 * needs the sign of a.
 */
export function remainder(
  a: Expression,
  b: Expression,
  m: Make,
): { value: Expression; exact: Expression } {
  const quotient = m("trunc", m("div", a, b));
  const below = (x: Expression, limit: number): Expression => m("lt", m("abs", x), constant(limit));
  const value = m("sub", a, m("mul", quotient, b));
  const size = Math.abs(b.value ?? 0);
  if (size >= 1 && 2 ** Math.round(Math.log2(size)) === size && size < Infinity)
    return { value, exact: below(a, Infinity) };
  const wholeDivisor = m("both", m("eq", m("floor", b), b), b);
  const small = m("both", below(a, 2 ** 53), below(b, 2 ** 53));
  return { value, exact: m("both", small, m("either", wholeDivisor, below(quotient, 2))) };
}
