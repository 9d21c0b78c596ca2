import type { Workspace } from "../../bindings/workspace.js";
import { byName } from "../core/by-name.js";
import { makeProblem } from "../core/define.js";
import { invalid } from "../core/errors.js";
import { type Checked, type Input, optional, options } from "../core/options.js";
import type { Fields, Meter, Problem, Start, Stepper } from "../core/types.js";
import { axisNames, nodesOn, withCoefficients } from "../fields/grid.js";
import type { Node } from "../formula/graph/node.js";
import { fieldValues, formula, isValues } from "../formula/options.js";
import { sum } from "../numerics/sums.js";
import type { SplittingTable } from "../ode/coefficients.js";
import type { Splittable } from "../ode/splitting.js";
import { Varies } from "./graph.js";
import { type Discretised, Layout } from "./layout.js";
import { Mirror } from "./mirror.js";
import { Space, spaceOptions, spaceOrderOption } from "./space.js";
import { splitStep } from "./split-step.js";

const WHERE = "schrodinger";
const PARTS = ["re", "im"] as const;

export const schrodingerOptions = options({
  ...spaceOptions.entries,
  spaceOrder: optional(spaceOrderOption, "spectral"),
  /** The real and the imaginary part of psi at the start: arrays, or formulas of the coordinates. */
  re: fieldValues(),
  im: optional(fieldValues(), 0),
  /** V: a formula of the coordinates and t, or an array. */
  potential: optional(fieldValues(), 0),
  /** g: above 0 it repels, and below 0 it focuses. A number, or a formula of the coordinates and t. */
  nonlinearity: optional(formula(), 0),
});

type Given = Checked<typeof schrodingerOptions>;

export type SchrodingerState = { readonly re: Float64Array; readonly im: Float64Array };
export type SchrodingerInvariants = {
  readonly norm: number;
  readonly energy: number;
  /** A number on a line, and else one for each axis. Along an axis with walls it is left at 0. */
  readonly momentum: number | Float64Array;
};
export type SchrodingerProblem = Problem<SchrodingerState, SchrodingerInvariants, Splittable>;

class WaveFunction {
  readonly space: Space;
  readonly potential: Node;
  readonly nonlinearity: Node;
  private readonly mirror: Mirror;
  private readonly discretised: Discretised;

  constructor(private readonly given: Given) {
    const { re, im, potential, nonlinearity } = given;
    const parameters = withCoefficients(WHERE, given.parameters, {
      ...(typeof nonlinearity === "number" && { nonlinearity }),
      ...(isValues(potential) && { potential }),
    });
    const space = (this.space = new Space(
      WHERE,
      { ...given, parameters },
      { re, im },
      (name) => name,
    ));
    const { graph, grid, ends } = space;
    if (ends.re.some((end, k) => end === "clamped" || end === "open" || end !== ends.im[k]))
      throw invalid(
        WHERE,
        'each end must be "periodic", "dirichlet" or "neumann", and the same for re and im.',
      );
    if (space.endValues.some(({ value }) => value !== graph.zero))
      throw invalid(WHERE, 'psi is 0 at a "dirichlet" end, so boundaryValues can only be 0.');
    if (isValues(potential) && potential.length !== grid.count)
      throw invalid(
        WHERE,
        `potential must have ${grid.count} values, one a node; it has ${potential.length}.`,
      );
    this.potential = graph.read("potential", isValues(potential) ? "potential" : potential);
    this.nonlinearity = graph.read(
      "nonlinearity",
      typeof nonlinearity === "number" ? "nonlinearity" : nonlinearity,
    );
    const mirror = (this.mirror = new Mirror(WHERE, grid, ends.re));
    this.discretised = {
      ...{ graph, grid: mirror.grid, depth: 0, byModes: true },
      tabulate: (node, start) => mirror.extend(space.sample(node, start.parameters, start.t), true),
    };
  }

  /** The state with 0 on the Dirichlet ends. */
  pinned(state: Fields): SchrodingerState {
    const { grid, ends } = this.space;
    const kinds = ends.re.map((end) => (end === "dirichlet" ? end : "free"));
    const [re, im] = PARTS.map((name) => state[name].slice());
    for (const node of nodesOn({ ...grid, ends: kinds }, (kind) => kind === "dirichlet"))
      re[node] = im[node] = 0;
    return { re, im };
  }

  /** The library's own maths in the parts of psi, their derivatives, `V`, `g` and `density`. */
  maths(text: string): Node {
    const { graph } = this.space;
    const names = [...new Set(text.match(/\b(re|im)_\w+/g)), ...PARTS];
    const parts = byName(names, (name) => graph.derivative(name.slice(0, 2), name.slice(3)));
    const density = graph.maths("re*re + im*im", parts);
    return graph.maths(text, { ...parts, density, V: this.potential, g: this.nonlinearity });
  }

  /** Integrates some maths over the box. */
  integrals(memory: Workspace, start: Start, texts: readonly string[]): Meter<Fields, number[]> {
    const layout = new Layout(memory, this.discretised, start);
    const fields = byName(PARTS, (name) => layout.temporary(`measured ${name}`));
    const roots = texts.map((text) => this.maths(text));
    const prepare = layout.sequence(...layout.differentiate(roots, fields));
    const integrals = roots.map((root) => layout.integral(fields, root));
    return (state, t) => {
      for (const name of PARTS) fields[name].write(this.mirror.extend(state[name]));
      layout.setTime(t);
      memory.call(prepare);
      return integrals.map((integral) => integral() / this.mirror.copies);
    };
  }

  steps(table: SplittingTable, dt: number, memory: Workspace, start: Start): Stepper {
    const { space, mirror } = this;
    const layout = new Layout(memory, this.discretised, start);
    const inside = this.pinned({
      re: new Float64Array(space.grid.count).fill(1),
      im: start.state.im,
    }).re;
    for (const [what, node] of Object.entries({
      potential: this.potential,
      nonlinearity: this.nonlinearity,
    }))
      space.requireFinite(
        what,
        space.sample(node, start.parameters, start.t).map((x, i) => inside[i] && x),
      );
    const [, fields] = layout.state(
      "fields",
      PARTS,
      byName(PARTS, (name) => mirror.extend(start.state[name])),
    );
    const psi = [fields.re, fields.im] as const;
    const isLinear =
      typeof this.given.nonlinearity === "number" && start.parameters.nonlinearity === 0;
    const energy = this.maths(isLinear ? "V" : "V + g*density");
    const { advance, close } = splitStep(layout, table, psi, energy, mirror.renew(layout, psi));
    const { output, observe } = layout.view(fields, space.grid);
    return {
      advance,
      output,
      observe: layout.sequence(...close, ...(observe ? [observe] : [])),
      clock: { dt },
      callback: space.graph.callbackOf([energy]),
    };
  }
}

/**
 * Schrödinger's equation, i psi_t = -Δpsi / 2 + V psi + g |psi|² psi, in one to three dimensions.
 *
 * With g it is the nonlinear Schrödinger or Gross-Pitaevskii equation. The state is `re` and `im`.
 * `verlet` and `composition` are its split-step Fourier schemes, which keep the norm to round-off.
 *
 * @example
 * schrodinger({ domain: [-20, 20], points: 256, re: "1/cosh(x)", nonlinearity: -1 });
 *
 * @see Hardin and Tappert (1973); Bao, Jaksch and Markowich (2003).
 */
export function schrodinger(options: Input<typeof schrodingerOptions>): SchrodingerProblem {
  return makeProblem(WHERE, schrodingerOptions, options, (given) => {
    const psi = new WaveFunction(given);
    const { space } = psi;
    const axes = axisNames(space.grid);
    const kinetic = `-(${axes.map((a) => `re*re_${a}${a} + im*im_${a}${a}`).join(" + ")})/2`;
    const currents = axes.map((a, k) =>
      space.grid.axes[k].periodic ? `re*im_${a} - im*re_${a}` : "0",
    );
    return {
      initial: (t) => psi.pinned(space.initial(t)),
      accept: ({ state }) => psi.pinned(state),
      parameters: space.given.parameters,
      nodes: space.grid.axes.map(({ nodes }) => nodes),
      meter(memory, start) {
        const measure = psi.integrals(memory, start, [
          "density",
          `${kinetic} + (V + g*density/2)*density`,
          ...currents,
        ]);
        return (state, t) => {
          const [norm, energy, ...momentum] = measure(state, t);
          return {
            norm,
            energy,
            momentum: axes.length > 1 ? Float64Array.from(momentum) : momentum[0],
          };
        };
      },
      conserved(memory, start) {
        const varies = space.graph.varies(psi.maths("V + g"));
        const sizes = psi.integrals(memory, start, [
          kinetic,
          "(abs(V) + abs(g)*density/2)*density",
        ]);
        const { length } = space.grid.axes[0];
        return {
          norm: (_, { norm }) => norm,
          energy: varies & Varies.time ? undefined : (state, _, t) => sum(sizes(state, t)),
          // The momentum is at most this root, which a uniform psi would leave at 0.
          momentum:
            varies & Varies.place
              ? undefined
              : (state, { norm }, t) =>
                  Math.sqrt(2 * norm * Math.abs(sizes(state, t)[0])) + norm / length,
        };
      },
      abilities: { split: (...args) => psi.steps(...args) },
    };
  });
}
