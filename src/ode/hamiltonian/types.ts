export type HamiltonianState = { readonly q: Float64Array; readonly p: Float64Array };

export type HamiltonianInvariants = {
  /** The value of H, which changes along the solution if H depends on t. */
  readonly energy: number;
};

/** A coordinate or a parameter, as a user's function sees it: a number or an array. */
type Entry = number & readonly number[];

/** The arguments of a formula on phase space: `({ x, px, m }) => ...` or `(q, p, t) => ...`. */
export type OfPoint = [
  first: Entry & Readonly<Record<string, Entry>>,
  ...rest: (Entry & Readonly<Record<string, Entry>>)[],
];
