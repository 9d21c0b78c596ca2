// Splittings for a small perturbation of Kepler's motion. Each starts and ends with a drift.
import { gaussRule } from "../../numerics/quadrature.js";

export const SPLITTINGS = ["SABA2", "SABA3", "SABA4", "ABA104", "ABA864", "ABA1064"] as const;
export type Splitting = (typeof SPLITTINGS)[number];

/** Blanes, Casas, Farrés, Laskar, Makazaga and Murua (2013): drift, kick, ..., up to the middle. */
const HALVES = {
  ABA104: [
    0.047067100645972506, 0.11888191736819702, 0.1847569354170881, 0.24105046055150156,
    0.2827060056798362, -0.2732866667053238, -0.014530041742896818, 0.8267085775712504,
  ],
  ABA864: [
    0.07113342649822312, 0.1830836874721972, 0.2411534279566401, 0.31078285989857485,
    0.5214117617728148, -0.0265646185119588, -0.33369861622767801, 0.06539614228237342,
  ],
  ABA1064: [
    0.038094497422412196, 0.09585888083707521, 0.14529871611691375, 0.20444615314299878,
    0.20762769572554125, 0.2170703479789911, 0.43590970365152616, -0.01737538195906509,
    -0.6538612258327867,
  ],
};

/** Drift, kick, drift, ..., kick, in steps. The closing drift is the same as the first. */
export function splittingStages(name: Splitting): number[] {
  if (name === "SABA2" || name === "SABA3" || name === "SABA4") {
    // Laskar and Robutel (2001): the kicks are a Gauss-Legendre rule.
    const { nodes, weights } = gaussRule(Number(name.slice(4)));
    return [...nodes].flatMap((node, i) => [node - (i && nodes[i - 1]), weights[i]]);
  }
  const half = HALVES[name];
  return [...half, ...half.slice(1, -1).reverse()];
}
