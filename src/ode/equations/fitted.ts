import type { Block } from "../../../bindings/block.js";
import { Address, Clock } from "../../../bindings/generated/core.js";
import {
  BasisFit,
  ExponentialFit,
  Fit,
  kernels,
} from "../../../bindings/generated/ode-exponential.js";
import { denseSolver } from "../../../bindings/linalg.js";
import type { Routine } from "../../../bindings/record.js";
import { type Failure, lastFailure } from "../../../bindings/status.js";
import { withWorkspace, type Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import {
  check,
  type Checked,
  either,
  finite,
  type Input,
  list,
  numbers,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Explanation, Scheme } from "../../core/types.js";
import { tangent } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import { type AnyFormula, formula, parameterValues } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import { gaussRule } from "../../numerics/quadrature.js";
import type { HasVectorField } from "../vector-field.js";
import { implicitOptions, implicitStepper } from "./implicit.js";
import { areIndependent } from "./independence.js";
import { analyse } from "./order-conditions.js";
import { phiFunctions, polynomialProduct } from "./phi.js";
import { collocation, type Tableau } from "./tableau.js";

const MAX_FUNCTIONS = 8;
/** Independence is tried over this many spans, each four times the last. */
const SPANS = 32;

const fitOptions = options({
  /** The step. */
  dt: positive(),
  /** Each λ gives exp(λt), 0 gives t, and a repeat multiplies by t. `[re, im]` is a conjugate pair. */
  exponents: optional(
    list(either("a number or [re, im]", [finite(), numbers(2)]), 1, MAX_FUNCTIONS),
  ),
  /** Functions of t, in place of `exponents`. */
  basis: optional(list(formula(), 1, MAX_FUNCTIONS)),
  /** The derivatives of `basis`, needed only for functions that cannot be compiled. */
  slopes: optional(list(formula(), 1, MAX_FUNCTIONS)),
  /** For `basis` and `slopes`. */
  parameters: optional(parameterValues(), {}),
  /** One for each function. Default: the Gauss points. */
  nodes: optional(numbers()),
});
type FitOptions = Checked<typeof fitOptions>;

export const fittedRungeKuttaOptions = options({
  ...implicitOptions.entries,
  ...fitOptions.entries,
});

/** Ports: the time, and every function followed by every derivative. */
function basisProgram(where: string, { basis = [], slopes, parameters }: FitOptions): Program {
  const program = new Program();
  const t = program.uniform();
  const variables = { t: "number" } as const;
  const trace = (name: string, formulas: readonly AnyFormula[]): Node[] =>
    formulas
      .map(
        (text, i) => new UserFormula(text, { where, what: `${name}[${i}]`, variables, parameters }),
      )
      .map((parsed) => parsed.value(program, { t }));
  const values = trace("basis", basis);
  const derivatives = slopes
    ? trace("slopes", slopes)
    : tangent(program, values, [t], [program.one]);
  program.output([...values, ...derivatives]);
  return program;
}

function explainFit({ code }: Failure): Explanation | undefined {
  if (code === "OUT_OF_DOMAIN") {
    return {
      what: "a function of the basis is not finite, or its slope has underflowed to 0",
      advice: "Give exponentials as `exponents`, which are fitted whatever the time.",
    };
  }
  if (code !== "SINGULAR_MATRIX") return undefined;
  return {
    what: "no tableau on these nodes is exact on these functions",
    advice: "Try another dt; the functions must also be independent, and none constant.",
  };
}

class Fitting {
  /** The collocation scheme on the same nodes, to which the fit tends with dt. */
  readonly limit: Tableau;
  readonly basis: Program | undefined;
  private readonly polynomial: number[];

  constructor(
    private readonly where: string,
    private readonly given: FitOptions,
  ) {
    const { exponents, basis, slopes, nodes } = given;
    if (!exponents === !basis) throw invalid(where, "give either exponents or a basis.");
    if (slopes && slopes.length !== basis?.length)
      throw invalid(where, "slopes must have one derivative for each function of basis.");
    this.polynomial = polynomialProduct(
      (exponents ?? []).map((x) =>
        typeof x === "number" ? [-x, 1] : [x[0] * x[0] + x[1] * x[1], -2 * x[0], 1],
      ),
    ).slice(0, -1);
    const stages = basis?.length ?? this.polynomial.length;
    if (stages > MAX_FUNCTIONS)
      throw invalid(where, `the exponents give ${stages} functions; at most ${MAX_FUNCTIONS} fit.`);
    if (nodes && nodes.length !== stages)
      throw invalid(where, `${stages} functions need ${stages} nodes; got ${nodes.length}.`);
    this.limit = collocation(where, nodes ?? gaussRule(stages).nodes);
    this.basis = basis && basisProgram(where, given);
  }

  /** The routine that fits a and b to the clock's step, from the time in `start`. */
  routine(memory: Workspace, a: Block, b: Block, start: Block): Routine {
    const { limit, basis } = this;
    const s = b.length;
    const fit = memory.record(Fit, {
      ends: memory.block([...limit.c, 1]),
      dense: denseSolver(memory, s).solver,
      rows: memory.block(s * (s + 1)),
      a,
      b,
    });
    const work = memory.block(s * (s + 2));
    if (!basis) {
      return memory.routine(kernels().fitExponentials, ExponentialFit, {
        fit,
        polynomial: memory.block(this.polynomial),
        phi: phiFunctions(memory, memory.block(s * s), 1),
        work,
        fitted: 0,
      });
    }
    const [time, values] = [memory.block(1), memory.block(2 * s)];
    return memory.routine(kernels().fitBasis, BasisFit, {
      fit,
      basis: basis.link(memory, "point", [time, values], this.given.parameters),
      time,
      values,
      start,
      limit: memory.block([...limit.a, limit.b].flatMap((row) => [...row])),
      work,
    });
  }

  /** Refuses a basis whose slopes are dependent over every span of time, from the step up. */
  requireIndependent(t: number): void {
    const { basis, limit, given, where } = this;
    if (!basis) return;
    const s = limit.b.length;
    const places = gaussRule(2 * s).nodes;
    const independent = withWorkspace((memory) => {
      const [time, values] = [memory.block(1), memory.block(2 * s)];
      const routine = basis.link(memory, "point", [time, values], given.parameters);
      const over = (from: number, span: number): boolean => {
        const rows = Array.from(places, (x) => {
          time.set(0, from + x * span);
          routine.call();
          return values.read();
        });
        return areIndependent(
          Array.from(limit.b, (_, k) => Float64Array.from(rows, (row) => row[s + k])),
        );
      };
      for (let k = 0, span = given.dt; k < SPANS; k++, span *= 4)
        if (over(t, span) || over(0, span)) return true;
      return false;
    });
    if (independent) return;
    throw new PhaseflowError(
      "SINGULAR_MATRIX",
      `${where}: the functions of basis must be independent, and none constant.`,
    );
  }

  /** The tableau of the step from t. */
  at(t: number): Tableau {
    const { c } = this.limit;
    const { dt } = this.given;
    return withWorkspace((memory) => {
      const [a, b] = [memory.block(c.length * c.length), memory.block(c.length)];
      const routine = this.routine(memory, a, b, memory.block([t]));
      memory.update(Address.Clock, Clock, { h: dt });
      const status = memory.call(routine);
      if (status) {
        const failure = lastFailure(status);
        const { what, advice = "" } = explainFit(failure) as Explanation;
        throw new PhaseflowError(
          failure.code,
          `${this.where}: at dt = ${dt}, ${what}. ${advice}`.trim(),
        );
      }
      return { a: Array.from(c, (_, i) => a.part(i * c.length, c.length).read()), b: b.read(), c };
    });
  }
}

/**
 * The implicit Runge-Kutta scheme that is exact whenever the solution is a constant plus a sum of
 * s chosen functions, however nonlinear the equation.
 *
 * On other solutions it has the order of collocation on its nodes: s at least, and 2 s at the
 * Gauss points. `exponents` are fitted once; a `basis` is fitted again at every step.
 *
 * @example
 * // Exact on circular orbits of frequency 1: the functions are sin t and cos t.
 * simulate(problem, fittedRungeKutta({ exponents: [[0, 1]], dt: 0.5 }));
 *
 * @see Ozawa (2001); Meyer-Spasche (2004), section 2.3.
 */
export function fittedRungeKutta(
  options: Input<typeof fittedRungeKuttaOptions>,
): Scheme<HasVectorField> {
  const where = "fittedRungeKutta";
  return makeScheme(where, fittedRungeKuttaOptions, options, (checked) => {
    const fitting = new Fitting(where, checked);
    if (!fitting.basis) fitting.at(0);
    return {
      order: analyse(fitting.limit).order,
      preserves: ["linear invariants"],
      reference: "Ozawa (2001)",
      backwards: true,
      start: (problem: HasVectorField, memory, start) => {
        if (start.original) fitting.requireIndependent(start.t);
        const stepper = implicitStepper(
          where,
          memory,
          problem.vectorField(memory, start),
          { ...fitting.limit, refit: (...blocks) => fitting.routine(memory, ...blocks) },
          checked,
        );
        return {
          ...stepper,
          callback: stepper.callback ?? fitting.basis?.callback,
          explain: (failure) => stepper.explain?.(failure) ?? explainFit(failure),
        };
      },
    };
  });
}

const fittedTableauOptions = options({ ...fitOptions.entries, t: optional(finite(), 0) });

/** The coefficients of {@link fittedRungeKutta} for the step from `t`. */
export function fittedTableau(options: Input<typeof fittedTableauOptions>): Tableau {
  const checked = check("fittedTableau", fittedTableauOptions, options);
  const fitting = new Fitting("fittedTableau", checked);
  fitting.requireIndependent(checked.t);
  return fitting.at(checked.t);
}
