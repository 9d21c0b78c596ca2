import type { Block } from "../../bindings/block.js";
import type { Workspace } from "../../bindings/workspace.js";
import { canonicalBracket } from "../core/bracket.js";
import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import { invalid, PhaseflowError } from "../core/errors.js";
import { once } from "../core/once.js";
import { type Checked, type Input, named, options } from "../core/options.js";
import type { Bracket, Fields, Problem, Start, Stepper } from "../core/types.js";
import { AXES, nodesOn } from "../fields/grid.js";
import { type Blocks, Timing } from "../fields/routines.js";
import { fieldValues, formula } from "../formula/options.js";
import type { SplittingTable } from "../ode/coefficients.js";
import { type Splittable, splittingRoutine } from "../ode/splitting.js";
import { stableAngle } from "../ode/stable-angle.js";
import type { HasVectorField } from "../ode/vector-field.js";
import { conservedDensities } from "./conserved.js";
import { isHeld, reflection } from "./ends.js";
import { DiscreteEnergy } from "./energy.js";
import { Evolution, type FieldInvariants, FieldsLayout } from "./evolution.js";
import { Varies } from "./graph.js";
import { invariantsOption, readInvariants } from "./pde.js";
import { type OfFields, Space, spaceOptions, WEIGHT } from "./space.js";
import { checkStep } from "./stability.js";
import { methodOfLines } from "./vector-field.js";

const WHERE = "hamiltonianField";

export const hamiltonianFieldOptions = options({
  ...spaceOptions.entries,
  /** The energy per volume, from the fields, their derivatives such as u_x, the coordinates and t. */
  density: formula<OfFields>(),
  /** The start of each field by its name, and of its momentum, in the same order. */
  q: named(fieldValues()),
  p: named(fieldValues()),
  invariants: invariantsOption,
});

type Given = Checked<typeof hamiltonianFieldOptions>;

export type HamiltonianFieldProblem = Problem<
  Fields,
  FieldInvariants & { readonly energy: number },
  HasVectorField & Splittable
>;

function readSpace(given: Given): Space {
  const [q, p] = [given.q, given.p].map((fields) => Object.keys(fields));
  if (q.length !== p.length)
    throw invalid(
      WHERE,
      `q has ${q.length} fields and p has ${p.length}; each field needs one momentum.`,
    );
  const twice = q.find((name) => p.includes(name));
  if (twice) throw invalid(WHERE, `"${twice}" is in both q and p.`);
  if (Object.hasOwn(given.invariants, "energy"))
    throw invalid(WHERE, "invariants.energy is there already.");
  const space = new Space(
    WHERE,
    given,
    { ...given.q, ...given.p },
    (name) => `${q.includes(name) ? "q" : "p"}.${name}`,
  );
  q.forEach((name, i) => {
    if (space.ends[name].some((end, k) => isHeld(end) !== isHeld(space.ends[p[i]][k])))
      throw invalid(WHERE, `${name} and ${p[i]} must be held at the same ends.`);
  });
  return space;
}

function discretise(space: Space, energy: DiscreteEnergy, given: Given): Evolution {
  const { graph, ends, names } = space;
  const half = names.length / 2;
  const partner = (i: number): string => names[(i + half) % names.length];
  const sign = (i: number): number => (i < half ? 1 : -1);
  const rates = byName(names, (_, i) =>
    graph.mul(graph.constant(sign(i)), energy.variation(partner(i))),
  );
  const leaves = [...energy.slopes.keys()];
  for (const name of names) {
    ends[name].forEach((end, k) => {
      const highest = Math.max(
        0,
        ...leaves.map(({ field, operators }) => (field === name ? operators[k >> 1].order : 0)),
      );
      const term = `${name}_${AXES[k >> 1].repeat(highest)}`;
      if (end === "clamped" && highest === 1 && name in given.q)
        throw invalid(
          WHERE,
          `a "clamped" end does not suit ${term}: it needs a second derivative in the density.`,
        );
      if (end === "open" && highest > 2)
        throw invalid(
          WHERE,
          `an "open" end does not suit ${term}: it takes derivatives up to the second.`,
        );
    });
  }
  const isUnmirrored = names.some((name) =>
    ends[name].some((end) => end === "clamped" || end === "open"),
  );
  return new Evolution(space, {
    rates,
    invariants: { energy: energy.density, ...readInvariants(space, given.invariants) },
    divergences: energy.divergences,
    closure: (name, end) => reflection(ends[name][end]),
    couplings: once(() => names.flatMap((name, i) => energy.couplings(partner(i), name, sign(i)))),
    warnings:
      given.spaceOrder !== 2 && (isUnmirrored || space.driven.length > 0)
        ? [
            "An end that is clamped, open or driven lowers the order in space of a hamiltonianField to 2 or less.",
          ]
        : [],
  });
}

function splitSteps(
  evolution: Evolution,
  table: SplittingTable,
  dt: number,
  memory: Workspace,
  start: Start,
): Stepper {
  const { names, ends } = evolution.space;
  const angle = stableAngle(table);
  const verdict = checkStep(evolution, start, {
    scheme: table.drifts.length === 1 ? "verlet" : "composition",
    dt,
    amplification: ([, turn]) => Math.abs(turn) / angle,
    alternative: "A coarser grid allows longer steps.",
  });
  const layout = new FieldsLayout(memory, evolution, start);
  const [qNames, pNames] = [names.slice(0, names.length / 2), names.slice(names.length / 2)];
  const [[q, positions], [p, momenta]] = [layout.state("q", qNames), layout.state("p", pNames)];
  const [force, velocity] = [memory.state("force", p.length), once(() => memory.block(q.length))];
  const fields = { ...positions, ...momenta };
  const within = (whole: Block, like: Block, of: readonly string[]): Blocks =>
    byName(of, (name) => whole.part((fields[name].address - like.address) / 8, layout.grid.size));
  const isMomentum = (name: string, i: number): boolean =>
    evolution.equations.rates[name] === evolution.graph.derivative(pNames[i]) &&
    !ends[name].some(isHeld);
  const system = {
    ...{ q, p, force, plainSums: true, time: layout.timing.part(Timing.Start, 1) },
    computeForce: layout.sequence(
      ...layout.drive(fields, 0),
      ...layout.close(positions),
      ...layout.rates(fields, within(force, p, pNames), 0),
    ),
    velocity: qNames.every(isMomentum)
      ? undefined
      : {
          block: velocity(),
          compute: layout.sequence(
            ...layout.drive(momenta, 0),
            ...layout.close(momenta),
            ...layout.rates(fields, within(velocity(), q, qNames), 0),
          ),
        },
  };
  return {
    ...verdict,
    ...layout.view(fields),
    readOnly: true,
    clock: { dt },
    callback: evolution.callback,
    advance: splittingRoutine(memory, table, system, start.t),
  };
}

/** Each free node of a field has the bracket 1 / weight with the same node of its momentum. */
function bracketOf(space: Space): Bracket {
  const { grid, names, ends } = space;
  const volume = grid.axes.reduce((product, { spacing }) => product * spacing, 1);
  const entries = names.slice(0, names.length / 2).flatMap((name) => {
    const inverse = Array.from(space.column(WEIGHT, {}), (weight) => 1 / (weight * volume));
    const kinds = ends[name].map((end) => (isHeld(end) ? "dirichlet" : "free"));
    for (const node of nodesOn({ ...grid, ends: kinds }, (kind) => kind === "dirichlet"))
      inverse[node] = 0;
    return inverse;
  });
  return { ...canonicalBracket("", "", entries.length, (i) => entries[i]), fields: names };
}

/**
 * Fields that follow from an energy density, by q_t = δH/δp and p_t = -δH/δq.
 *
 * The energy is discretised and then differentiated, so the nodes form an exactly Hamiltonian
 * system. `gaussLegendre` keeps its structure, and so do `verlet` and `composition` if the density
 * is a sum of terms in q and terms in p. The state has each field by its name.
 *
 * @example
 * hamiltonianField({
 *   density: "m^2/2 + u_x^2/2 + 1 - cos(u)",
 *   domain: [-20, 20],
 *   points: 400,
 *   q: { u: 0 },
 *   p: { m: "2/cosh(x)" },
 * });
 */
export function hamiltonianField(
  options: Input<typeof hamiltonianFieldOptions>,
): HamiltonianFieldProblem {
  return makeProblem(WHERE, hamiltonianFieldOptions, options, (given) => {
    const space = readSpace(given);
    const { graph, names } = space;
    const energy = new DiscreteEnergy(space, graph.read("density", given.density, names));
    const evolution = discretise(space, energy, given);
    const separates = [...energy.slopes].every(([leaf, slope]) =>
      graph.leavesOf([slope]).every(({ field }) => field in given.q === leaf.field in given.q),
    );
    const split: Splittable["split"] = (...args) => {
      if (separates) return splitSteps(evolution, ...args);
      throw new PhaseflowError(
        "INCOMPATIBLE_SCHEME",
        `${WHERE}: a term of the density has both q and p, so it has no kicks and drifts. Use gaussLegendre.`,
      );
    };
    const model = evolution.model();
    return {
      ...model,
      meter: model.meter as (...args: Parameters<typeof model.meter>) => () => { energy: number },
      unsuited: separates ? [] : ["verlet", "composition", "symplecticEuler"],
      bracket: () => bracketOf(space),
      conserved(memory, start) {
        const sizes = conservedDensities(evolution, memory, start);
        if (graph.varies(energy.density) & Varies.time || space.driven.length > 0) return sizes;
        const measure = evolution.meter(memory, start, { size: energy.size });
        return { ...sizes, energy: (state, _, t) => measure(state, t).size };
      },
      abilities: { ...methodOfLines(evolution), split },
    };
  });
}
