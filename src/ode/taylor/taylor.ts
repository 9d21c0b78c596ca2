import { Cause, Pace, kernels, PROOF, Taylor } from "../../../bindings/generated/ode-taylor.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { between, type Input, optional, options, positive } from "../../core/options.js";
import type { Explanation, Scheme, Start, Stepper } from "../../core/types.js";
import { Expansion } from "../../formula/series/expansion.js";
import { portable } from "../../numerics/portable.js";
import { STIFF, stiff } from "../adaptive/control.js";
import {
  fieldsOf,
  flatten,
  type HasSymbolicField,
  type SymbolicField,
  ZeroPattern,
} from "../symbolic-field.js";

export const taylorOptions = options({
  /** The error allowed in one step, relative to the size of each entry over that step. */
  tolerance: optional(between(1e-30, 0.1), Number.EPSILON),
  /** The longest step. */
  maxStep: optional(positive()),
});

/** Where f is constant the step grows without end; this keeps the time finite. */
const LONGEST_STEP = 1e200;
/** The first term that is left out is about the tolerance over this. */
const SAFETY = 1000;

const expansions = new WeakMap<
  SymbolicField,
  { order: number; zeros: ZeroPattern; expansion: Expansion }
>();

/** `set` and the members of a sweep start anew with other numbers, and take over the last code. */
function expansionOf(
  field: SymbolicField,
  size: number,
  order: number,
  { parameters }: Start,
): Expansion {
  const last = expansions.get(field);
  if (last?.order === order && last.zeros.holdsFor(parameters)) return last.expansion;
  const zeros = new ZeroPattern(parameters);
  const expansion = new Expansion(size, order, (program, y, t) =>
    field.rates(program, y, t, zeros.isZero),
  );
  expansions.set(field, { order, zeros, expansion });
  return expansion;
}

const CHATTER: Explanation = {
  what: "the equations switch back and forth at a kink of abs, sign, min, max or ?: without end",
  advice: "The solution sticks to the kink. Smooth the switch, as tanh(x/1e-6) smooths sign(x).",
};

function explain({ code }: Failure): Explanation | undefined {
  if (code !== "NON_FINITE") return undefined;
  return {
    what: "the rates or the state are no longer finite",
    advice: "The solution may blow up here, or have left the domain of a function.",
  };
}

function taylorStepper(
  field: SymbolicField,
  memory: Workspace,
  start: Start,
  settings: { readonly order: number; readonly fraction: number; readonly maxStep: number },
): Stepper {
  const y = memory.state("y", flatten(field, start.state));
  const size = y.length;
  const expansion = expansionOf(field, size, settings.order, start);
  const { width, stateWidth, marginWidth, places } = expansion;
  const control = memory.state("control", Pace.Length);
  const time = memory.block(2);
  const output = fieldsOf(field, start.state, (index, length) => y.part(index, length));
  const advance = memory.routine(kernels().advanceTaylor, Taylor, {
    ...settings,
    ...expansion.link(memory, y, time, start.parameters),
    size,
    y,
    carry: memory.state("flowCarry", size),
    control,
    time,
    stride: 8 * width,
    stateEnd: 8 * stateWidth,
    marginEnd: 8 * (stateWidth + marginWidth),
    places: memory.integers([...places, stateWidth].map((place) => 8 * place)),
    increments: memory.block(stateWidth + 1),
    planned: memory.block(Pace.Length + size),
    ...{
      unit: 0,
      inverseUnit: 0,
      step: 0,
      span: 0,
      nextStep: 0,
      nextKinks: 0,
      direction: 0,
      watched: 0,
    },
  });
  return {
    clock: { elapsed: control.part(Pace.Elapsed, 1) },
    output,
    advance,
    polynomial: true,
    watch: () => memory.update(advance.argument, Taylor, { watched: true }),
    get warnings() {
      return control.get(Pace.Stiffness) >= PROOF ? [STIFF] : [];
    },
    explain(failure) {
      if (failure.index === Cause.Chatter) return CHATTER;
      if (failure.index === Cause.Stiffness) return stiff(failure.value);
      const state = fieldsOf(field, start.state, (index, length) => y.part(index, length).read());
      return field.explain?.(failure, { ...start, state }) ?? explain(failure);
    },
  };
}

/**
 * Taylor's method, with the order and the step chosen from the tolerance. By default it is
 * accurate to round-off, so the error of an invariant grows as the root of time.
 *
 * It needs formulas: a function that runs as JavaScript has no series. It steps to each kink or
 * jump of a formula. Output between steps comes from the step's own polynomial. It is explicit,
 * so on a stiff problem its steps stay tiny.
 *
 * @example
 * simulate(hamiltonian({ H: "p^2/2 - cos(q)", q: 1, p: 0 }), taylor()).advanceTo(1000);
 *
 * @see Jorba and Zou (2005); Biscani and Izzo (2021).
 */
export function taylor(options: Input<typeof taylorOptions> = {}): Scheme<HasSymbolicField> {
  return makeScheme("taylor", taylorOptions, options, ({ tolerance, maxStep = LONGEST_STEP }) => {
    const order = Math.max(6, 2 * Math.ceil(0.5 - portable("log", tolerance) / 4));
    const fraction = portable("pow", tolerance / SAFETY, 1 / (order + 1));
    return {
      order,
      preserves: ["linear invariants"],
      reference: "Jorba and Zou (2005)",
      backwards: true,
      start: ({ symbolicField }: HasSymbolicField, memory, start) =>
        taylorStepper(symbolicField, memory, start, { order, fraction, maxStep }),
    };
  });
}
