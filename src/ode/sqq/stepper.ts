import type { Block } from "../../../bindings/block.js";
import { Control, kernels, Sqq, Tally } from "../../../bindings/generated/ode-sqq.js";
import { rootFinder } from "../../../bindings/linalg.js";
import type { Failure } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import type { Explanation, Start, Stepper } from "../../core/types.js";
import { type Action, type HasAction, rowWidth, type Transformation } from "./ability.js";
import { boundedStepWarnings, calibrate } from "./calibrate.js";
import { lawTracer } from "./law.js";
import type { Adaptive, SqqSettings } from "./options.js";
import { type Shape, sqqTables } from "./tables.js";

/** Unknowns, for the dense matrix of Newton's and Broyden's methods: when asked for, and in reserve. */
const MAX_DENSE = 2048;
const MAX_FALLBACK = 400;
/** Coordinates times Gauss points. */
const MAX_VALUES = 2 ** 23;

function shapeOf(settings: SqqSettings, action: Action, extended: boolean): Shape {
  const { degree, nodes, gaussPoints: given = Infinity } = settings;
  const momentumDegree =
    settings.momentumDegree ?? (action.mechanical && given > degree ? degree : degree - 1);
  if (extended && momentumDegree >= degree) {
    throw invalid(
      "sqq",
      `adaptive steps on a problem that depends on t need momentumDegree = degree - 1 = ${degree - 1}.`,
    );
  }
  const gaussPoints = settings.gaussPoints ?? Math.max(degree + 2, momentumDegree + 1);
  return { degree, momentumDegree, gaussPoints, nodes };
}

function requireRoom(what: string, count: number, limit: number, advice: string): void {
  if (count <= limit) return;
  throw new PhaseflowError(
    "LIMIT_EXCEEDED",
    `sqq: this problem has ${count} ${what}; the limit is ${limit}. ${advice}`,
  );
}

/** The masses of the force-free iteration. Modes of p that q lacks need one, however rough. */
function iterationMasses({ inverseMass, mechanical }: Action, shape: Shape): Float64Array {
  if (mechanical) return inverseMass;
  const needed = shape.momentumDegree >= shape.degree;
  return inverseMass.map((value) => (needed ? (Number.isFinite(value) && value) || 1 : 0));
}

/** Adds Newton's or Broyden's method to a record. */
function addFinder(memory: Workspace, record: Block, size: number, settings: SqqSettings): void {
  const isBroyden = settings.solver === "broyden";
  const finder = rootFinder(memory, {
    x: memory.block(size),
    residual: () => ({ run: kernels().sqqResidual, argument: record.address }),
    inverse: isBroyden ? memory.block(size * size) : undefined,
    tolerance: 0,
    maxIterations: settings.maxIterations,
  });
  const inverse = isBroyden ? memory.state("inverseJacobian", size * size) : undefined;
  memory.update(record, Sqq, { finder, inverse, units: memory.block(size) });
}

function explain({ code }: Failure, shape: Shape, adaptive?: Adaptive): Explanation | undefined {
  if (code === "SINGULAR_MATRIX" && shape.momentumDegree >= shape.degree) {
    return {
      what: "the implicit equations are singular",
      advice: `If d²H/dp² can be singular, give momentumDegree: ${shape.degree - 1}; otherwise try a smaller dt.`,
    };
  }
  if (code !== "NON_FINITE" || adaptive?.law.sigma === undefined) return undefined;
  return {
    what: "the state is no longer finite, or sigma no longer above 0",
    advice: "Give a sigma that stays positive; if it does, try a smaller dt.",
  };
}

export function sqqStepper(
  settings: SqqSettings,
  adaptive: Adaptive | undefined,
  problem: HasAction,
  memory: Workspace,
  start: Start,
): Stepper {
  const { dt, dtau, solver, tolerance, maxIterations } = settings;
  const control = memory.state("control", Control.Length);
  const transformation: Transformation | undefined = adaptive && {
    law: adaptive.law,
    traceLaw: lawTracer(adaptive.law),
    literal: dtau !== undefined || adaptive.bounds !== undefined,
    energy: memory.state("energy", 1),
    forceWeight: control.part(Control.ForceWeight, 1).write([1]),
  };
  const action = problem.action(memory, start, transformation);
  const [q, p] = action.fields.map((name) => start.state[name]);
  const extended = action.inverseMass.length > q.length;
  const shape = shapeOf(settings, action, extended);
  const width = rowWidth(action.inverseMass.length);
  const rows = shape.degree + shape.momentumDegree + 1;
  const pairs = rowWidth(shape.gaussPoints) / 2;
  const size = rows * width;
  requireRoom("values at Gauss points", 2 * pairs * width, MAX_VALUES, "Use fewer gaussPoints.");
  if (solver !== "forceFree") requireRoom("unknowns", size, MAX_DENSE, 'Use solver "forceFree".');

  const tables = sqqTables(shape);
  const inverseMass = iterationMasses(action, shape);
  const state = memory
    .state("state", 2 * width)
    .write(q)
    .write(p, width);
  const tally = memory.state("tally", Tally.Length);
  const elapsed = adaptive && memory.state("elapsed", 2);
  const points = memory.block(pairs * (4 * width + 2));
  const slopes = memory.block(pairs * (8 * width + 4));
  const record = memory.record(Sqq, {
    ...{ width, degree: shape.degree, rows, pairs, state, points, slopes, control, elapsed, tally },
    carry: memory.state("carry", 2 * width),
    inverseMass: memory.block(inverseMass),
    mass: memory.block(inverseMass.map((value) => value && 1 / value)),
    nodes: memory.block(tables.nodes),
    times: memory.block(tables.times),
    weights: memory.block(tables.weights),
    basis: memory.block(tables.basis),
    response: memory.block(tables.response),
    plain: action.plain,
    controlled: action.controlled,
    factors: memory.block(4 * pairs),
    boundIsFatal: action.depth !== undefined && !transformation?.literal,
    timeCoordinate: extended ? q.length : -1,
    previous: memory.state("unknowns", size),
    unknowns: memory.block(size),
    image: memory.block(size),
    iterates: solver === "forceFree",
    tolerance,
    maxIterations,
    ...{ finder: undefined, units: undefined, inverse: undefined },
    ...{ h: 0, start: start.t, transformed: 1, meanSigma: 0, evaluations: 0, newtonSolves: 0 },
  });
  if (solver !== "forceFree" || size <= MAX_FALLBACK) addFinder(memory, record, size, settings);

  const measure = (): { excess: number; density: number } => {
    memory.call({ run: kernels().differentiate, argument: record.address });
    return { excess: slopes.get(8 * width), density: slopes.get(8 * width + 2) };
  };
  const { depth, height, warnings = [] } = action;
  const bounds = adaptive?.bounds;
  const doubts = transformation
    ? calibrate({ ...transformation, measure, control, bounds, depth, height, dt, dtau })
    : [];
  return {
    clock: elapsed ? { elapsed } : { dt: dt as number },
    advance: { run: kernels().advanceSqq, argument: record.address },
    output: {
      [action.fields[0]]: state.part(0, q.length),
      [action.fields[1]]: state.part(width, p.length),
    },
    keep: ["control"],
    callback: action.callback,
    get warnings() {
      return [
        ...warnings,
        ...doubts,
        ...boundedStepWarnings(tally.get(Tally.BoundedSteps), control),
      ];
    },
    diagnostics: () => ({
      lastStep: Math.abs(tally.get(Tally.Duration)),
      evaluations: tally.get(Tally.Evaluations),
      newtonSolves: tally.get(Tally.NewtonSolves),
    }),
    explain: (failure) =>
      action.explain?.(failure, state.part(0, q.length).read()) ??
      explain(failure, shape, adaptive),
  };
}
