import type { Workspace } from "../../../bindings/workspace.js";
import { makeScheme } from "../../core/define.js";
import { invalid } from "../../core/errors.js";
import {
  type Checked,
  choice,
  finite,
  type Input,
  optional,
  options,
  positive,
} from "../../core/options.js";
import type { Scheme, Start, Stepper } from "../../core/types.js";
import { convergenceEntries } from "./options.js";

export const preissmanOptions = options({
  dt: positive(),
  /**
   * Which unknowns are kept; all forms give one u. `"oneStep"`: the problem's own fields.
   * `"threeLevel"`: u alone, for `kdv` and `boussinesq`. The others are for `kdv` on an odd number
   * of points: the whole box in (phi, u, v, w), and the paper's p-q, q and z forms.
   */
  form: optional(choice(["oneStep", "threeLevel", "full", "pq", "q", "z"]), "oneStep"),
  /**
   * For `kdv`. `"lagged"` takes the flux from the old level, in the forms oneStep, pq and q: one
   * linear solve a step, but order 1 and for short runs only. `"unstable"` is equation 4.6 of Wang,
   * Wang and Qin, in the form q; it is there to be studied, not used.
   */
  flux: optional(choice(["implicit", "lagged", "unstable"]), "implicit"),
  /** The value of phi at the first node, in the form `"full"`. It does not affect u. */
  pin: optional(finite()),
  ...convergenceEntries,
});

export type BoxOptions = Checked<typeof preissmanOptions>;

/** The ability of a problem with a multisymplectic form that the box scheme can solve. */
export interface Boxable {
  readonly box: (options: BoxOptions, memory: Workspace, start: Start) => Stepper;
}

const FORMS_BY_FLUX = { lagged: ["oneStep", "pq", "q"], unstable: ["q"] };

/** Refuses what only `kdv` has. */
export function requireForms(problem: string, box: BoxOptions, forms: readonly string[]): void {
  if (!forms.includes(box.form)) {
    const known = forms.map((form) => `"${form}"`).join(" or ");
    throw invalid("preissman", `${problem} has no form "${box.form}". Use ${known}.`);
  }
  if (box.flux !== "implicit") throw invalid("preissman", `flux "${box.flux}" is for kdv only.`);
}

/**
 * The Preissman box scheme: the midpoint rule in both space and time, for {@link kdv},
 * {@link boussinesq} and {@link camassaHolm}.
 *
 * Order 2 in both, symmetric and multisymplectic. Keeps mass to round-off; energy and momentum
 * are not exact, but do not drift. Its default form is the 8-point scheme on `kdv`, and
 * `"threeLevel"` the 12-point one, or on `boussinesq` the fifteen-point one. A step iterates on the
 * nonlinear term, with one O(N) solve a sweep and more sweeps the larger dt is; on `camassaHolm`
 * it uses Newton's method. `diagnostics().iterations` counts them.
 *
 * @example
 * simulate(kdv({ domain: [-20, 20], points: 200, u: "sech(x/2)^2/2" }), preissman({ dt: 0.02 }));
 *
 * @see Preissman (1961); Wang, Wang and Qin (preprint); Huang, Zeng and Qin (2003).
 */
export function preissman(options: Input<typeof preissmanOptions>): Scheme<Boxable> {
  return makeScheme("preissman", preissmanOptions, options, (box) => {
    const { form, flux, pin } = box;
    if (flux !== "implicit" && !FORMS_BY_FLUX[flux].includes(form)) {
      const forms = FORMS_BY_FLUX[flux].join(", ");
      throw invalid("preissman", `flux "${flux}" needs one of the forms ${forms}; got "${form}".`);
    }
    if (pin !== undefined && form !== "full")
      throw invalid("preissman", `pin is for the form "full"; got the form "${form}".`);
    const implicit = flux === "implicit";
    return {
      order: implicit ? 2 : 1,
      preserves: implicit ? ["multisymplectic form", "mass", "reversibility"] : ["mass"],
      reference: implicit ? "Preissman (1961)" : "Wang, Wang and Qin (preprint)",
      backwards: true,
      start: (problem: Boxable, memory, start) => problem.box(box, memory, start),
    };
  });
}
