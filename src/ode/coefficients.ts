// The one table of splitting coefficients, for every family.
import { sum } from "../numerics/sums.js";

/** A step as kick, drift, kick, ..., drift, kick, in fractions of the step. */
export interface SplittingTable {
  readonly order: number;
  readonly reference: string;
  readonly kicks: readonly number[];
  readonly drifts: readonly number[];
  /** Whether the step is its own inverse under h -> -h. */
  readonly symmetric: boolean;
  /** Present when the table composes a symmetric second-order step, whichever: its sizes. */
  readonly weights?: readonly number[];
  /** Present when the order holds only for a kinetic energy that is quadratic in the momenta. */
  readonly nystrom?: true;
}

/** Mirrors `half` about one middle entry that brings the sum to 1. */
const oddPalindrome = (half: readonly number[]): number[] => [
  ...half,
  1 - 2 * sum(half),
  ...[...half].reverse(),
];

/** Mirrors `half` about two middle entries that bring the sum to 1. */
function evenPalindrome(half: readonly number[]): number[] {
  const front = [...half, 0.5 - sum(half)];
  return [...front, ...[...front].reverse()];
}

/** Verlet steps of these sizes, one after another. */
export function ofWeights(
  weights: readonly number[],
): Pick<SplittingTable, "kicks" | "drifts" | "weights"> {
  const kicks = [...weights, 0].map((weight, i) => (weight + (weights[i - 1] ?? 0)) / 2);
  return { kicks, drifts: weights, weights };
}

function composed(order: number, reference: string, half: readonly number[]): SplittingTable {
  return { order, reference, ...ofWeights(oddPalindrome(half)), symmetric: true };
}

const blanesMoan = (order: number, kicks: number[], drifts: number[]): SplittingTable => ({
  order,
  reference: "Blanes and Moan (2002)",
  kicks: oddPalindrome(kicks),
  drifts: evenPalindrome(drifts),
  symmetric: true,
});

const CALVO_NODES = [0, 0.20517766154228639, 0.608198943146501, 0.487278066807587, 1];

// These two stand alone, so that a bundle with no use for the other tables leaves them out.
// 1 / (2 - 2^(1/3))
export const tripleJump = composed(4, "Yoshida (1990)", [1.3512071919596575]);
export const yoshida6 = composed(
  6,
  "Yoshida (1990)",
  [0.7845136104775573, 0.23557321335935813, -1.177679984178871],
);

export const splittingTables = /* @__PURE__ */ (() =>
  ({
    strang: composed(2, "Strang (1968); Verlet (1967)", []),
    tripleJump,
    // 1 / (4 - 4^(1/3))
    suzuki: composed(4, "Suzuki (1990)", [0.4144907717943757, 0.4144907717943757]),
    blanesMoan4: blanesMoan(
      4,
      [0.0792036964311957, 0.353172906049774, -0.0420650803577195],
      [0.209515106613362, -0.143851773179818],
    ),
    calvo: {
      order: 4,
      reference: "Calvo and Sanz-Serna (1993)",
      kicks: [
        0.061758858135626325, 0.33897802655364336, 0.6147913071755776, -0.14054801465937338,
        0.12501982279452613,
      ],
      drifts: CALVO_NODES.slice(1).map((node, i) => node - CALVO_NODES[i]),
      symmetric: false,
      nystrom: true,
    },
    // The table of van Zon and Schofield's SIER4.
    omelyan4: {
      order: 4,
      reference: "Omelyan, Mryglod and Folk (2002)",
      kicks: oddPalindrome([0.1720865590295143, -0.1616217622107222]),
      drifts: evenPalindrome([0.5915620307551568]),
      symmetric: true,
    },
    yoshida6,
    kahanLi6: composed(
      6,
      "Kahan and Li (1997)",
      [0.39216144400731414, 0.33259913678935944, -0.70624617255763936, 0.0822135962935508],
    ),
    blanesMoan6: blanesMoan(
      6,
      [
        0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569,
        0.54196067845078,
      ],
      [0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175],
    ),
    blanesMoanNystrom6: {
      order: 6,
      reference: "Blanes and Moan (2002)",
      kicks: evenPalindrome([
        0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807,
        -0.0115113874206879,
      ]),
      drifts: oddPalindrome([
        0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075,
        0.357208872795928,
      ]),
      symmetric: true,
      nystrom: true,
    },
    // Their A19, which begins and ends with a drift.
    blanesNystrom8: {
      order: 8,
      reference: "Blanes, Casas and Escorihuela-Tomàs (2022)",
      kicks: oddPalindrome([
        0, 0.12947860656053673, 0.22225726009267114, -0.05775148933251472, -0.05783122621039249,
        0.10308729743717536, -0.14081961255409077, 0.023446260349282628, 0.1348545173566841,
        0.02879738210737793,
      ]),
      drifts: evenPalindrome([
        0.0505805, 0.149999, -0.05517955107716156, 0.42375589883533795, -0.21349535358465905,
        -0.06807697745740326, 0.22791705697401344, -0.2353736193810589, 0.38741386917987805,
      ]),
      symmetric: true,
      nystrom: true,
    },
    kahanLi8: composed(
      8,
      "Kahan and Li (1997)",
      [
        0.13020248308889008, 0.56116298177510838, -0.38947496264484729, 0.1588419065551556,
        -0.39590389413323758, 0.18453964097831571, 0.25837438768632205, 0.2950117236093103,
      ],
    ),
    sofroniouSpaletta10: composed(
      10,
      "Sofroniou and Spaletta (2005)",
      [
        0.078795722521686419, 0.31309610341510853, 0.027918383235078066, -0.22959284159390709,
        0.13096206107716486, -0.26973340565451071, 0.074973343155891436, 0.1119934239998102,
        0.36613344954622675, -0.3991056301360359, 0.10308739852747108, 0.41143087395589024,
        -0.0048663605831352618, -0.39203335370863991, 0.051942502962449647, 0.050665090759924496,
        0.049674370639729879,
      ],
    ),
  }) as const satisfies Record<string, SplittingTable>)();

export type SplittingName = keyof typeof splittingTables;

export const splittingNames = /* @__PURE__ */ Object.keys(splittingTables) as SplittingName[];

/** The set with the least error for its cost, by order. */
export const bestSplitting = {
  2: "strang",
  4: "blanesMoan4",
  6: "blanesMoan6",
  8: "kahanLi8",
  10: "sofroniouSpaletta10",
} as const satisfies Record<number, SplittingName>;

/** Better still, where the kinetic energy is quadratic. */
export const bestNystrom: Readonly<Partial<Record<number, SplittingTable>>> =
  /* @__PURE__ */ (() => ({
    6: splittingTables.blanesMoanNystrom6,
    8: splittingTables.blanesNystrom8,
  }))();
