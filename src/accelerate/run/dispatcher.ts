// Finds the variant of a function that fits a call, or compiles one.
import type { AnyFunction, OutsideList } from "../../core/capture.js";
import { PhaseflowError } from "../../core/errors.js";
import { lowerFunction } from "../lower/program.js";
import { describePlace, Refusal } from "../statement.js";
import { type Probe, type ProbeKind, ROOTS, runProbes } from "./probes.js";
import { TOO_LITTLE, Variant, WASM } from "./variant.js";

const MOST_VARIANTS = 32;

/** After so many calls in a row on which looking was wasted, only one in `REST` is looked at. */
const PATIENCE = 200;
const REST = 256;

/** Calls that cannot be compiled. */
interface Declined {
  readonly probes: readonly Probe[];
  readonly backend: string;
}

/** A number that is quick to find, and that changes with an array's length or a count's order of size. */
function sizesIn(args: readonly unknown[]): number {
  let total = 0;
  for (let k = 0; k < args.length; k++) {
    const arg = args[k];
    total +=
      typeof arg === "number"
        ? Math.clz32(arg >> 10)
        : ((arg as { length?: number } | null)?.length ?? 0);
  }
  return total;
}

export class Dispatcher {
  backend = "javascript: it has not been called yet";
  /** The last one used comes first. */
  private readonly variants: (Variant | Declined)[] = [];
  private readonly widest = new Map<string, ProbeKind>();
  private wasted = 0;
  private resting = 0;
  private sizes = 0;

  constructor(
    private readonly original: AnyFunction,
    private readonly list: OutsideList | undefined,
  ) {}

  private compile(values: unknown[]): Variant | Declined {
    if (this.variants.length >= MOST_VARIANTS)
      return { probes: [], backend: "javascript: it is called with too many kinds of arguments" };
    if (typeof WebAssembly === "undefined")
      return { probes: [], backend: "javascript: WebAssembly is off here" };
    const declined = (probes: readonly Probe[], { message, place }: Refusal): Declined => ({
      probes,
      backend: `javascript: ${message}${place ? ` (${describePlace(place)})` : ""}`,
    });
    try {
      const program = lowerFunction(this.original, this.list, values, this.widest);
      return "refusal" in program
        ? declined(program.probes, program.refusal)
        : new Variant(program);
    } catch (error) {
      // The engine refuses the code, or the source is nested too deeply for the stack.
      if (!(error instanceof PhaseflowError || error instanceof RangeError)) throw error;
      return declined([], new Refusal(error.message));
    }
  }

  private variantFor(values: unknown[]): Variant | Declined {
    const { variants } = this;
    if (variants.length > 0 && runProbes(variants[0].probes, values)) return variants[0];
    const at = variants.findIndex(({ probes }) => runProbes(probes, values));
    if (at < 0) values.length = ROOTS;
    variants.unshift(at < 0 ? this.compile(values) : variants.splice(at, 1)[0]);
    return variants[0];
  }

  /** Runs a call as wasm, unless the original should. */
  ranCompiled(self: unknown, args: readonly unknown[]): boolean {
    if (this.resting > 0 && this.sizes === sizesIn(args)) {
      this.resting--;
      if (this.backend === WASM) this.backend = TOO_LITTLE;
      return false;
    }
    const values = [args, [self], this.list?.()];
    const variant = this.variantFor(values);
    const compiled = variant instanceof Variant;
    this.backend = compiled ? variant.call(values) : variant.backend;
    const ran = this.backend === WASM;
    const slight = !compiled || variant.slight;
    this.wasted = slight ? this.wasted + 1 : 0;
    this.resting = this.wasted >= PATIENCE ? REST : 0;
    if (this.resting > 0) this.sizes = sizesIn(args);
    return ran;
  }

  takeResult(): unknown {
    const variant = this.variants[0] as Variant;
    const { result } = variant;
    variant.result = undefined;
    return result;
  }

  explain(): string {
    const [variant] = this.variants;
    const lead =
      this.backend === WASM
        ? "The last call ran as WebAssembly."
        : `It runs as JavaScript: ${this.backend.replace("javascript: ", "")}.`;
    return [lead, ...(variant instanceof Variant ? variant.explain() : [])].join("\n");
  }
}
