import { lastFailure, Status } from "../../../bindings/status.js";
import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { PhaseflowError } from "../../core/errors.js";
import { once } from "../../core/once.js";
import {
  type Checked,
  choice,
  flag,
  type Input,
  integer,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Quantities, Scheme, Start, Stepper } from "../../core/types.js";
import { Mesh, pitchOf } from "./mesh.js";
import { callbackOf, diamondsOf, planDiamonds } from "./plan.js";
import { requireStableDiamonds } from "./stability.js";
import { cellCount, type FirstOrder, type FirstOrderSystem } from "./system.js";
import { twoFormResidual } from "./two-form.js";
import { edgePoints, firstZigzag, join } from "./zigzag.js";

const where = "diamond";
/** The most numbers in a zig-zag: twice the cells times the components times the stages. */
const MAX_EDGE_VALUES = 2 ** 24;

export const diamondOptions = options({
  /** The height of a diamond; its width is the spacing of the nodes. */
  dt: positive(),
  /** The Gauss nodes on each edge. */
  stages: optional(integer(1, 5), 2),
  /**
   * How the first edges are found: on the triangles above the starting line, on whole diamonds
   * across it (for a `wave`), or from formulas that are the exact solution in x and t.
   */
  start: optional(choice(["triangle", "phantom", "exact"]), "triangle"),
  /** Puts the edges themselves in `diagnostics()`. */
  edges: optional(flag(), false),
});

/**
 * The diamond scheme: Gauss's method in both directions on each diamond of a mesh in space and
 * time, for a `wave` on an even line or a `multisymplectic` system.
 *
 * Multisymplectic. In dt and dx together a wave's u has order `stages` + 1; its ut, and the
 * components of a general system, have `stages` at least. Implicit only within a diamond,
 * at about four forces for each of its `stages`² points, two diamonds a cell a step; so
 * {@link runStrips} can share a run among workers. A wave needs c dt < dx and a constant speed,
 * and may have `boundaryValues` that vary in time.
 *
 * @example
 * simulate(problem, diamond({ dt: dx / 2, stages: 3 })).advanceTo(100);
 *
 * @see McLachlan and Wilkins (2015); Marsland, McLachlan and Wilkins (preprint).
 */
export function diamond(options: Input<typeof diamondOptions>): Scheme<FirstOrder> {
  return makeScheme(where, diamondOptions, options, (given) => ({
    order: given.stages + 1,
    preserves: ["multisymplectic form"],
    reference: "McLachlan and Wilkins (2015)",
    backwards: true,
    start: ({ firstOrder }: FirstOrder, memory, start) =>
      diamondStepper(firstOrder(start, given.dt), given, memory, start),
  }));
}

function diamondStepper(
  system: FirstOrderSystem,
  { dt, stages: r, start: kind, edges }: Checked<typeof diamondOptions>,
  memory: Workspace,
  start: Start,
): Stepper {
  const { axis, fields, walls = [] } = system;
  const [cells, n] = [cellCount(axis), Math.sqrt(system.K.length)];
  if (2 * cells * n * r > MAX_EDGE_VALUES) {
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `${where}: ${r} stages of ${n} components take ${Math.floor(MAX_EDGE_VALUES / (2 * n * r))} cells at most; got ${cells}.`,
    );
  }
  const { plan, split } = planDiamonds(system, r, dt);
  if (!system.stepIsStable) requireStableDiamonds(system, split, r, dt);
  const backward = diamondsOf(system, split, r, -dt);
  const beginning = kind === "exact" && !start.original ? "triangle" : kind;
  const { map, inputs } = firstZigzag(beginning, system, split, r, start.t, dt);

  const end = axis.periodic ? "periodic" : "wall";
  const mesh = new Mesh(memory, plan, cells, [end, end]);
  const unsolved = (place: number): string =>
    `the stages of the diamond at x = ${axis.from + (place * axis.spacing) / 2} did not converge`;
  for (const routine of [mesh.begin(map, memory.block(inputs)), mesh.halfStepBack(backward)]) {
    const status = memory.call(routine);
    if (status === Status.Ok) continue;
    throw new PhaseflowError(
      "NO_CONVERGENCE",
      `${where}: at the start, t = ${start.t}, ${unsolved(lastFailure(status).index)}. Try a dt below ${dt}.`,
    );
  }

  const z = Array.from({ length: n }, () => memory.block(axis.points));
  const known = walls.map(({ conditions }) => conditions.map(([of, k]) => (of === "z" ? k : -1)));
  const energy = once(() => system.energy?.(memory, z));
  const residual = once(() => twoFormResidual(system, plan.forward.inner, r, dt));
  const edgeDiagnostics = (t: number): Quantities => {
    const points = edgePoints(axis, r, t, dt);
    const all = mesh.zigzag.read();
    const arrays = Array.from({ length: 2 * n * r }, (_, i) => {
      const [k, side, node] = [Math.floor(i / (2 * r)), Math.floor(i / r) % 2, i % r];
      const first = ((side * n + k) * r + node) * pitchOf(cells) + 1;
      return all.subarray(first, first + cells);
    });
    return {
      edgeX: points.x,
      edgeT: points.t,
      edgeWeights: points.weights,
      edgeValues: join(arrays),
    };
  };
  return {
    advance: mesh.advance(backward),
    observe: mesh.observe(z, known),
    output: Object.fromEntries(fields.map((name, k) => [name, z[k]])),
    clock: { dt },
    interpolation: r + 1,
    callback: callbackOf(plan),
    warnings: system.warnings,
    invariants: system.energy && (() => ({ energy: energy()?.() })),
    diagnostics: (_, t) => ({ twoFormResidual: residual(), ...(edges && edgeDiagnostics(t)) }),
    explain: ({ code, index }) =>
      code === "NO_CONVERGENCE"
        ? { what: unsolved(index), advice: "Try a smaller dt." }
        : undefined,
  };
}
