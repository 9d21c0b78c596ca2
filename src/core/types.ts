// The contract between the core, problems and schemes. That of events is `events/condition.ts`.
import type { Block } from "../../bindings/block.js";
import type { Routine } from "../../bindings/record.js";
import type { Failure } from "../../bindings/status.js";
import type { Workspace } from "../../bindings/workspace.js";
import type { ErrorCode } from "./errors.js";
import type { Schema } from "./options.js";

/** Named arrays: the state of a problem. */
export type Fields = Readonly<Record<string, Float64Array>>;
/** Named numbers and vectors: invariants, parameters and diagnostics. */
export type Quantities = Readonly<Record<string, number | Float64Array>>;
/** No quantities, or no abilities. */
export type Nothing = Readonly<Record<never, never>>;

/** Where a step grid begins. Everything a stepper holds follows from this and the options. */
export interface Start<S extends Fields = Fields> {
  readonly state: S;
  readonly parameters: Quantities;
  readonly t: number;
  /** False once `set` has been used: the problem's other initial data no longer apply. */
  readonly original: boolean;
  /** One for the whole of a simulation. */
  readonly ledger?: Ledger;
}

/** What events have done to a run besides its state and parameters. They write it, and checkpoints keep it. */
export type Ledger = Record<string, Float64Array | undefined>;

/**
 * Turns the state blocks of an earlier `revision`, at grid point `index`, into today's. It gives
 * nothing if it cannot. Every revision 1 needs one, because its checkpoints hold no visible state.
 */
export type Upgrade = (
  blocks: Quantities,
  revision: number,
  index: number,
) => Quantities | undefined;

/** The physics, as the core sees it. A problem adds the abilities that schemes ask for. */
export interface Model<S extends Fields = Fields, I extends Quantities = Quantities> {
  /** The state at the starting time `t`. Its fields and their lengths never change. */
  initial(t: number): S;
  /** What `set({ parameters })` may change. */
  readonly parameters: Quantities;
  /**
   * Parameters that a stepper may put in its `output`, because the run moves them. The state then
   * has them as further fields, and `set` takes them either way.
   */
  readonly movable?: readonly string[];
  /** Schemes that it has the ability for, but that refuse it. No message suggests them. */
  readonly unsuited?: readonly string[];
  /** Doubts about the initial data, whatever the scheme. */
  warnings?(start: Start<S>): readonly string[];
  /** What no scheme keeps on it, in the words of `preserves`. */
  readonly unpreserved?: readonly string[];
  readonly upgrade?: Upgrade;
  /** What the program that gave these options may have made of some of them, in an earlier release. */
  formerOptions?(): readonly Readonly<Record<string, unknown>>[];
  /** Names by which formulas know parts of the state; a part without `length` is a number. */
  readonly coordinates?: Readonly<
    Record<string, { field: string; index: number; length?: number }>
  >;
  /**
   * Vets the result of a `set` that gave the fields `changed`, whose lengths and finiteness
   * are checked already, and returns the state with any derived fields brought up to date.
   */
  accept?(start: Start<S>, changed: readonly string[]): S;
  /** The nodes along each axis of a fixed grid. A grid that moves is in the state, as x, y and z. */
  readonly nodes?: readonly Float64Array[];
  /** The Poisson bracket at a state, for `symplecticDefect`. */
  bracket?(start: Start<S>): Bracket;
  /**
   * Where part of the problem has left the run: starts the scheme, by `begin`, on the abilities of
   * what is left, and returns a stepper for the whole. Otherwise it returns nothing.
   */
  narrow?(
    memory: Workspace,
    start: Start,
    begin: (abilities: unknown, start: Start) => Stepper<Quantities>,
  ): Stepper | undefined;
  /** Lays out what measuring takes, and returns the measurement. Called on first use. */
  meter(memory: Workspace, start: Start<S>): Meter<S, I>;
  /**
   * Which invariants the equations conserve under these options and parameters, so not under drag
   * or a drive, each with its size. The core watches their drift. Called on first use.
   */
  conserved?(memory: Workspace, start: Start<S>): NoInfer<Sizes<S, I>>;
  /** How many times rarer the checks of drift must be, where measuring costs many steps. */
  readonly measuringCost?: number;
}

/**
 * For each conserved invariant, its natural size at a state: that of the terms which make it up
 * and can change, such as the sum of m |v| for a momentum. It is not 0 where the terms cancel, and
 * leaves out any constant. A drift of a tenth of it is a warning. `values` are the invariants at
 * that state. An invariant that is left out, or `undefined`, is not conserved.
 */
export type Sizes<S = Fields, I = Quantities> = Readonly<
  Record<string, { size(state: S, values: I, t: number): number }["size"] | undefined>
>;

/** The matrix of {x_i, x_j}, row by row, where x is these fields end to end. */
export interface Bracket {
  readonly fields: readonly string[];
  readonly matrix: ArrayLike<number>;
}

/** Measures the invariants, and leaves `state` as it is. Declared as a method, so that any problem is a `Problem`. */
export type Meter<S, I> = { measure(state: S, t: number): I }["measure"];

/** A stepper's words for one of its failures. */
export interface Explanation {
  readonly code?: ErrorCode;
  /** What happened and where, as a clause: "the depth at node 7 is not positive". */
  readonly what: string;
  /** What to try, as a sentence. */
  readonly advice?: string;
  /** Makes this a result, not an error: the run ends and `sim.stopped` gives this reason. */
  readonly stop?: string;
}

/**
 * A scheme at work on a problem. Whatever one step hands to the next lies in the workspace's
 * state blocks, so that the core can copy, roll back and store it without knowing the scheme.
 */
export interface Stepper<J extends Quantities = Nothing> {
  /**
   * Takes the steps that the clock orders. The result must not depend on how a run is cut
   * into calls. On failure it may leave the state in ruins: the core restores and replays.
   */
  readonly advance: Routine;
  /** Fills `output`. It runs on a copy, so it may synchronise the state in place. */
  readonly observe?: Routine;
  /**
   * A cheaper `observe` for the watch on events, whose error is small beside the change over a step.
   * Every step that it shows near a crossing is looked at again.
   */
  readonly glance?: Routine;
  /** Set where `observe`, `invariants` and `diagnostics` change no state block, so need no copy. */
  readonly readOnly?: true;
  /** One block for each field of the state. */
  readonly output: Readonly<Record<string, Block>>;
  /**
   * How time passes. `dt`: a fixed step. `elapsed`: an adaptive scheme's state block with the
   * time since the start, as a value and optionally the carry of its compensated sum.
   */
  readonly clock: { readonly dt: number } | { readonly elapsed: Block };
  /**
   * For a scheme that cannot take a side step: the degree, at least its order, of the
   * polynomial through the following grid points that gives output between steps.
   */
  readonly interpolation?: number;
  /**
   * Set by an adaptive scheme whose side steps only evaluate the polynomial of
   * the whole step. Events then search within each step, and find crossings that would cancel.
   */
  readonly polynomial?: true;
  /** State blocks that `set` carries into the new grid, such as a random generator. */
  readonly keep?: readonly string[];
  /** Why JavaScript is called inside the time loop, if it is. */
  readonly callback?: string;
  /**
   * Doubts, as sentences. It may be a getter, which is read as the run goes on. Each kind, that is a
   * message without its figures, goes once to `onWarning`. Code that has no simulation calls `warn`
   * of `warnings.ts`.
   */
  readonly warnings?: readonly string[];
  /**
   * Set where side steps of half the size, one after another, are no test of the accuracy: the
   * scheme has a memory, or it is at its best near a Courant number of 1.
   */
  readonly noHalving?: true;
  /** What to try if the run loses its accuracy, besides a smaller step. */
  advice?(): string | undefined;
  /** What the problem conserves, but this scheme by its design does not, as in a heat bath. */
  readonly unconserved?: readonly string[];
  /** The scheme's own discrete invariants; they replace the problem's of the same name. */
  invariants?(state: Fields, t: number): J;
  /** For a `readOnly` stepper: what the problem's meter would give, taken from the filled output. */
  measure?(): Quantities;
  /** Figures that are not conserved: counts, residuals, chaos indicators. */
  diagnostics?(state: Fields, t: number): Quantities;
  /** Tells it that events are looked for, which takes whole steps past the time asked for. */
  watch?(): void;
  /** Called with the last good state in place. A non-finite state has `index` -1. */
  explain?(failure: Failure): Explanation | undefined;
}

/** The method, as the core sees it. `Needs` is the ability it asks of a problem. */
export interface Method<Needs, J extends Quantities> {
  readonly upgrade?: Upgrade;
  /** Whether it can run towards earlier times. */
  readonly backwards: boolean;
  readonly start: (model: Needs, memory: Workspace, start: Start) => Stepper<J>;
  /**
   * Steps several problems of one type at once, members across lanes, each to the bits of
   * its own run; every output block holds the members end to end. Returns nothing when these
   * members cannot share a kernel.
   */
  readonly together?: (
    models: readonly Needs[],
    memory: Workspace,
    starts: readonly Start[],
  ) => Stepper<Quantities> | undefined;
}

/** The options that a problem or scheme was made from. */
export interface Recipe {
  readonly schema: Schema;
  readonly options: Readonly<Record<string, unknown>>;
  /** Makes the same kind of thing from other options, which are checked already. */
  readonly remake: (options: Readonly<Record<string, unknown>>) => unknown;
}

/** The key of all that is not public in a problem or a scheme. */
export const internals: unique symbol = Symbol.for("phaseflow.internals");

/**
 * Joined to the type of a state, it tells the type checker the user's names for the coordinates and
 * the parameters. No state has such a member.
 */
export type Names<Coordinates, Parameters> = {
  readonly [internals]?: { readonly coordinates: Coordinates; readonly parameters: Parameters };
};

/** The coordinates or the parameters of a state, by name, or `Otherwise` if its type does not tell. */
export type NamesOf<
  S,
  Kind extends "coordinates" | "parameters",
  Otherwise,
> = typeof internals extends keyof S
  ? NonNullable<S[typeof internals]> extends Record<Kind, infer Known>
    ? Known
    : Otherwise
  : Otherwise;

/** Physics and initial data. Immutable: any number of simulations may share it. */
export interface Problem<
  S extends Fields = Fields,
  I extends Quantities = Quantities,
  Abilities = Nothing,
> {
  /** The name of the function that made it. */
  readonly type: string;
  readonly [internals]: Recipe & { readonly model: Model<S, I>; readonly abilities: Abilities };
}

/** What a simulation or one of its samples belongs to, for functions that take either. */
export interface Origin extends Pick<Start, "parameters" | "ledger"> {
  readonly problem: Problem;
}

export const origin: unique symbol = Symbol.for("phaseflow.origin");

export const originOf = (value: unknown): Origin | undefined =>
  (value as { [origin]?: Origin } | undefined)?.[origin];

/** What a scheme says of itself. */
export interface SchemeFacts {
  /** The order of accuracy in time; `Infinity` when it is exact. */
  readonly order: number;
  /** What it keeps, to round-off, wherever the problem has it. */
  readonly preserves: readonly string[];
  /** Author and year. */
  readonly reference: string;
}

/** A method and its step. Immutable. */
export interface Scheme<Needs = never, J extends Quantities = Nothing> extends SchemeFacts {
  /** The name of the function that made it. */
  readonly type: string;
  readonly [internals]: Recipe & { readonly method: Method<Needs, J> };
}
