import { invalid } from "../../core/errors.js";
import type { Quantities, Start } from "../../core/types.js";
import { gradient } from "../../formula/graph/derivatives.js";
import type { Node } from "../../formula/graph/node.js";
import type { AnyFormula } from "../../formula/options.js";
import { Program } from "../../formula/program.js";
import { UserFormula } from "../../formula/user-formula.js";
import type { Coordinates, Point } from "./coordinates.js";

/** dH/dq and dH/dp. */
export interface Slopes {
  readonly q: readonly Node[];
  readonly p: readonly Node[];
}

/** Equal for systems that compile to the same programs: it has all but the values of the numbers. */
export function signatureOf(
  ...[coordinates, parameters, H, slopes]: ConstructorParameters<typeof HamiltonianSystem>
): string {
  const shapes = Object.entries(parameters).map(([name, value]) => [
    name,
    typeof value === "number" || value.length,
  ]);
  return JSON.stringify([H, slopes, coordinates.places, shapes], (_, part: unknown) =>
    typeof part === "function" ? { source: String(part) } : part,
  );
}

/** The user's H, ready to be traced into the programs of any scheme. */
export class HamiltonianSystem {
  readonly energy: UserFormula | undefined;
  /** False when the gradient runs as JavaScript. */
  readonly hasHessian: boolean;
  readonly signature: string;
  private readonly given: Readonly<Record<"q" | "p", UserFormula>> | undefined;

  constructor(
    readonly coordinates: Coordinates,
    private readonly parameters: Quantities,
    H: AnyFormula | undefined,
    slopes: Readonly<Record<"q" | "p", AnyFormula>> | undefined,
  ) {
    if (H === undefined && !slopes) throw invalid("hamiltonian", "H is missing.");
    const { count } = coordinates;
    this.signature = signatureOf(coordinates, parameters, H, slopes);
    this.energy = H === undefined ? undefined : this.formula("hamiltonian", "H", H);
    this.given = slopes && {
      q: this.formula("hamiltonian", "gradient.q", slopes.q, count),
      p: this.formula("hamiltonian", "gradient.p", slopes.p, count),
    };
    if (!slopes && this.energy?.callback) throw this.energy.callback.notDifferentiable();
    this.hasHessian = !this.given?.q.callback && !this.given?.p.callback;
  }

  /** Reads a formula of the coordinates, the time and the parameters. */
  formula(where: string, what: string, formula: AnyFormula, results?: number): UserFormula {
    const { parameters, coordinates } = this;
    const { variables } = coordinates;
    return new UserFormula(formula, { where, what, variables, parameters, results });
  }

  /** A new program whose first three ports are q, p and t. */
  program(): { program: Program; point: Point } {
    const program = new Program();
    const { count } = this.coordinates;
    const point = { q: program.inputs(count), p: program.inputs(count), t: program.uniform() };
    return { program, point };
  }

  slopes(program: Program, point: Point): Slopes {
    const { given, energy, coordinates } = this;
    const args = coordinates.name(point);
    if (given) return { q: given.q.values(program, args), p: given.p.values(program, args) };
    const H = (energy as UserFormula).value(program, args);
    const both = gradient(program, H, [...point.q, ...point.p]);
    return { q: both.slice(0, coordinates.count), p: both.slice(coordinates.count) };
  }

  /** Refuses a start where the derivatives of H by the entries of `field` are not finite. */
  requireFinite(field: "q" | "p", slopes: Float64Array, { original }: Start): void {
    const bad = slopes.findIndex((slope) => !Number.isFinite(slope));
    if (bad < 0) return;
    throw invalid(
      original ? "simulate" : "set",
      `dH/d${this.coordinates.label(field, bad)} is not finite at the start. ` +
        "Start away from the singularities of H.",
      { index: bad },
    );
  }
}
