// The derivatives of a run. A scheme that is applied to the variational equations gives the exact
// derivatives of its own steps. For one that cannot be applied to them, `taylor` gives those of
// the true solution.
import { withWorkspace } from "../../bindings/workspace.js";
import { SCHEMES } from "../core/declarations.js";
import { PhaseflowError } from "../core/errors.js";
import { internals, type Start } from "../core/types.js";
import { warn } from "../core/warnings.js";
import { dependsOn } from "../formula/graph/derivatives.js";
import { reachable } from "../formula/graph/node.js";
import { Program } from "../formula/program.js";
import { requireFormula } from "../formula/series/expansion.js";
import { simplify } from "../formula/series/simplify.js";
import type { Splittable } from "../ode/splitting.js";
import { type SymbolicField, ZeroPattern } from "../ode/symbolic-field.js";
import { taylor } from "../ode/taylor/taylor.js";
import { type AnyScheme, type DynamicalSystem, follow, type Unknown } from "./system.js";
import { countNonlinear, parameterNodes, unlessVaried, VariationalSystem } from "./variational.js";

/** The size of a graph times the directions of one run. More directions take more runs. */
const WORK_OF_A_RUN = 700;
const MAX_WORK = 30_000;
const MAX_ENTRIES = 2 ** 24;
const JUMPS = ["select", "floor", "ceil", "trunc"];

/** What the graph of a system shows. */
interface Survey {
  readonly work: number;
  readonly isAutonomous: boolean;
  /** Whether the rate of each of two fields is free of that field. */
  readonly separates: boolean;
  readonly mayJump: boolean;
}

interface Compiled {
  readonly varied: string;
  readonly zeros: ZeroPattern;
  readonly survey: Survey;
  readonly systems: Map<number, VariationalSystem>;
}

/** A user's own iteration calls again and again, with other numbers and the same equations. */
const compiled = new WeakMap<SymbolicField, Compiled>();

function compile(
  { field, start, y: { length } }: DynamicalSystem,
  varied: readonly Unknown[],
): Compiled {
  const last = compiled.get(field);
  if (last?.varied === JSON.stringify(varied) && last.zeros.holdsFor(start.parameters)) return last;
  const g = new Program();
  const [y, t] = [g.inputs(length), g.uniform()];
  const zeros = new ZeroPattern(start.parameters);
  const f = field.rates(g, y, t, unlessVaried(zeros.isZero, varied));
  requireFormula(g, f);
  const half = length / 2;
  const switches = reachable(f).filter(({ op }) => JUMPS.includes(op));
  const survey = {
    work: countNonlinear(simplify(g, f, [...y, t]), [...y, t]) + length / 4,
    isAutonomous: !dependsOn(f, [t]),
    separates:
      field.fields.length === 2 &&
      !dependsOn(f.slice(0, half), y.slice(0, half)) &&
      !dependsOn(f.slice(half), y.slice(half)),
    mayJump: dependsOn(
      switches.map(({ args }) => args[0]),
      [...y, ...parameterNodes(g, varied)],
    ),
  };
  const made = { varied: JSON.stringify(varied), zeros, survey, systems: new Map() };
  compiled.set(field, made);
  return made;
}

export class Derivatives {
  readonly survey: Survey;
  /** The scheme that is applied to the variational equations. */
  readonly carrier: AnyScheme;
  private readonly varied: readonly Unknown[];
  private readonly systems: Compiled["systems"];

  constructor(
    private readonly system: DynamicalSystem,
    private readonly unknowns: readonly Unknown[],
  ) {
    const { where, scheme, abilities, start } = system;
    if (unknowns.length * system.y.length > MAX_ENTRIES)
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: the derivatives would have more than ${MAX_ENTRIES} entries.`,
      );
    this.varied = unknowns.filter(({ parameter }) => parameter !== undefined);
    ({ survey: this.survey, systems: this.systems } = compile(system, this.varied));
    const { needs } = SCHEMES[scheme.type];
    const isGeneral = needs[0] === "symbolicField" || needs[0] === "vectorField";
    // A scheme for one kind of problem has refusals of its own.
    if (!isGeneral)
      withWorkspace((memory) => scheme[internals].method.start(abilities, memory, start));
    const carries = isGeneral || (needs[0] === "split" && this.survey.separates);
    this.carrier = carries ? scheme : (taylor() as AnyScheme);
    if (this.survey.mayJump) {
      warn(
        `${where}: the rates switch at a value of the state or of a parameter. The derivatives are right if ` +
          "the rates are continuous there, but leave out the effect of a jump. Smooth any jump, as tanh smooths sign.",
      );
    }
  }

  /** The variational equations for this many directions at once. */
  variational(count: number, start: Start): VariationalSystem {
    const { where, field, abilities } = this.system;
    if (count * this.survey.work > MAX_WORK) {
      const most = Math.floor(MAX_WORK / this.survey.work);
      throw new PhaseflowError(
        "LIMIT_EXCEEDED",
        `${where}: these equations can carry ${most} directions at once, not ${count}.`,
      );
    }
    const last = this.systems.get(count);
    if (last?.zeros.holdsFor(start.parameters)) return last;
    const made = new VariationalSystem(
      field,
      start,
      this.varied,
      count,
      (abilities as Splittable).isQuadratic,
    );
    this.systems.set(count, made);
    return made;
  }

  /** At each of the times: y as the carrier finds it, and its derivative by each unknown. */
  at(start: Start, times: ArrayLike<number>): { y: Float64Array; slopes: Float64Array[] }[] {
    const { unknowns, varied, system } = this;
    const runs = Math.ceil(
      unknowns.length / Math.max(2, Math.floor(WORK_OF_A_RUN / this.survey.work)),
    );
    const count = Math.ceil(unknowns.length / runs);
    const variational = this.variational(count, start);
    const results = Array.from(times, () => ({ y: system.y, slopes: [] as Float64Array[] }));
    for (let first = 0; first < unknowns.length; first += count) {
      const directions = unknowns.slice(first, first + count).map((unknown) => ({
        y: system.y.map((_, i) => Number(unknown.parameter === undefined && unknown.index === i)),
        parameters: varied.map((other) => Number(other === unknown)),
      }));
      const { states } = follow(
        this.carrier,
        variational.abilities,
        variational.startOf(start, directions),
        times,
      );
      states.forEach((state, k) => {
        const [y, ...slopes] = variational.read(state);
        results[k].y = y;
        results[k].slopes.push(...slopes.slice(0, directions.length));
      });
    }
    return results;
  }
}

/** Columns as one matrix, row by row. */
export function byRows(columns: readonly Float64Array[]): Float64Array {
  const matrix = new Float64Array(columns.length * (columns[0]?.length ?? 0));
  columns.forEach((column, j) => column.forEach((x, i) => (matrix[i * columns.length + j] = x)));
  return matrix;
}
