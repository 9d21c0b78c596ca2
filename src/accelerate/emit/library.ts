// The functions of `Math` that the vector maths lacks, or that have a quicker form.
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

/** A function of `Math`, by way of `call`, which calls the vector maths. */
export function inLibrary(
  name: string,
  [x, y]: readonly Expression[],
  m: Make,
  call: Call,
): Expression {
  if (name === "pow") return power(x, y, m, call);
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
