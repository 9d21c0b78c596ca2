// The last few stencils, so that a call in every frame neither compiles nor lays out anything.
// Options are compared with a kept set that has passed the full check. Any doubt is a miss.
import { type AnyFunction, captureOf } from "../core/capture.js";
import { isArrayLike } from "../core/options.js";
import type { Boundary } from "../fields/boundary.js";
import { withValuesRead } from "../formula/snapshot.js";
import type { Levels } from "./stencil-arena.js";
import type { StencilLayout } from "./stencil-layout.js";

const MAX_KEPT = 8;
/** The bytes that all of them together may keep alive. */
const MAX_BYTES = 80 * 2 ** 20;

type Constant = number | ArrayLike<number>;

export interface StencilOptions extends Levels {
  readonly weights?: ArrayLike<number>;
  readonly formula?: unknown;
  readonly parameters?: Readonly<Record<string, Constant>>;
  readonly boundary: Boundary;
  readonly columns?: number;
  readonly threads?: number | "auto";
}

function hasOnlyOptions(input: object, plane: boolean): boolean {
  for (const key in input) {
    if (key === "formula" || key === "boundary" || key === "parameters" || key === "out") continue;
    if (key === "weights" || key === "sweeps" || key === "previous" || key === "outPrevious")
      continue;
    if (!plane || (key !== "columns" && key !== "threads")) return false;
  }
  return true;
}

/** Whether a value is finite and of the kept one's shape, and if `zeros` count, has the same. */
function isLike(value: unknown, kept: Constant | undefined, zeros = false): boolean {
  if (typeof kept !== "object") return kept === undefined ? value === kept : Number.isFinite(value);
  if (!isArrayLike(value) || value.length !== kept.length) return false;
  for (let i = 0; i < kept.length; i++)
    if (!Number.isFinite(value[i]) || (zeros && (value[i] === 0) !== (kept[i] === 0))) return false;
  return true;
}

export class KeptStencil {
  private readonly names: readonly string[];
  /** A function's source, with its captured values. */
  private readonly text: string;

  /** `checked` are its options, and `formula` is the user's own, before any values were read. */
  constructor(
    readonly layout: StencilLayout,
    readonly length: number,
    readonly checked: StencilOptions,
    private formula: unknown,
  ) {
    this.names = Object.keys(checked.parameters ?? {});
    this.text = String(checked.formula);
  }

  serves(input: StencilOptions): boolean {
    const { checked } = this;
    const { boundary } = input;
    const sameEnds = Array.isArray(boundary)
      ? boundary.length === checked.boundary.length &&
        [...boundary].every((kind, i) => kind === checked.boundary[i])
      : boundary === checked.boundary;
    return (
      sameEnds &&
      input.columns === checked.columns &&
      input.threads === checked.threads &&
      isLike(input.weights, checked.weights, true) &&
      this.servesParameters(input.parameters) &&
      this.servesFormula(input.formula)
    );
  }

  writeConstants({ weights, parameters = {} }: StencilOptions): void {
    const { memory, constants: block, stencil } = this.layout;
    const { constants } = stencil.program;
    const { f64 } = memory.enter();
    for (let k = 0; k < constants.length; k++) {
      const value = weights ?? parameters[constants[k][0]];
      f64[block.address / 8 + k] = typeof value === "number" ? value : value[constants[k][1]];
    }
  }

  private servesParameters(given: StencilOptions["parameters"]): boolean {
    if (given === undefined) return this.names.length === 0;
    if (typeof given !== "object" || given === null || Array.isArray(given)) return false;
    let count = 0;
    for (const name in given) {
      if (name !== this.names[count++]) return false;
      if (!isLike(given[name], this.checked.parameters?.[name])) return false;
    }
    return count === this.names.length;
  }

  private servesFormula(formula: unknown): boolean {
    if (typeof formula !== "function") return formula === this.formula;
    if (typeof this.formula !== "function") return false;
    const captured = captureOf(formula);
    if (formula === this.formula && !captured) return true;
    // Functions whose source is hidden all have one text.
    if (formula !== this.formula && this.text.includes("[native code]")) return false;
    if (String(withValuesRead(formula)) !== this.text) return false;
    // Two functions of one text differ only in what they close over, and then run as callbacks.
    this.layout.stencil.user?.callback?.redirect(captured?.original ?? (formula as AnyFunction));
    this.formula = formula;
    return true;
  }
}

/** The most recently used last. One that is in use is not here, so a callback cannot take it. */
const kept: KeptStencil[] = [];

/** Takes out the stencil that serves these options, if there is one. */
export function takeKept(
  plane: boolean,
  length: number,
  input: StencilOptions,
): KeptStencil | undefined {
  if (typeof input !== "object" || input === null || !hasOnlyOptions(input, plane))
    return undefined;
  const { sweeps = 1 } = input;
  if (!Number.isSafeInteger(sweeps) || sweeps < 0 || plane !== (input.columns !== undefined))
    return undefined;
  for (let i = kept.length - 1; i >= 0; i--) {
    if (kept[i].length !== length || !kept[i].serves(input)) continue;
    return i === kept.length - 1 ? kept.pop() : kept.splice(i, 1)[0];
  }
  return undefined;
}

export function keep(stencil: KeptStencil): void {
  let bytes = 0;
  kept.push(stencil);
  for (const { layout } of kept) bytes += layout.memory.bytes;
  while (kept.length > MAX_KEPT || bytes > MAX_BYTES) {
    const { memory } = (kept.shift() as KeptStencil).layout;
    bytes -= memory.bytes;
    memory.release();
  }
}
