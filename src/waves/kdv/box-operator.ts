// Every form of the box scheme for KdV inverts one operator, K = A³ + (4 h delta² / dx³) B³.
import type { Routine } from "../../../bindings/record.js";
import { portable } from "../../numerics/portable.js";
import { type FactoredOperator, gainOf } from "../dispersive/circulant.js";
import type { Field, Names, PeriodicLine } from "../dispersive/periodic-line.js";
import type { BoxOptions } from "../dispersive/preissman.js";

/** delta² / dx³ */
export function dispersion({ start, dx }: PeriodicLine): number {
  const ratio = (start.parameters.delta as number) / dx;
  return (ratio * ratio) / dx;
}

/**
 * A³ + c³ B³ is the product of A + c w B over the cube roots w of 1. The real factor decays in
 * the direction of time, and the two complex ones against it. A constant factor is left out.
 */
function boxOperator(line: PeriodicLine, h: number): FactoredOperator {
  const c = portable("cbrt", 4 * Math.abs(h) * dispersion(line));
  const direction = Math.sign(h);
  const norm = 1 + c + c * c;
  return {
    factors: [
      { direction, a1: (c - 1) / (c + 1), a2: 0 },
      { direction: -direction, a1: (2 * (c * c - 1)) / norm, a2: -(1 - c + c * c) / norm },
    ],
    shift: h > 0 ? 1 : 2,
  };
}

/** K x = fixed - scale A(B(flux)), where `flux` is a formula of x. */
export interface BoxSystem {
  readonly x: Field;
  /** The field that x will change, and by how much for each unit. */
  readonly reference: Field;
  readonly weight: number;
  readonly fixed: string;
  readonly scale: number;
  readonly flux: string;
  readonly names: Names;
}

/** Solves a system for a step of h, from the guess in x. */
export function solveBox(
  line: PeriodicLine,
  box: BoxOptions,
  h: number,
  system: BoxSystem,
): Routine[] {
  const { x, names } = system;
  const [fixed, f] = [line.scratch("fixed"), line.scratch("flux")];
  const operator = boxOperator(line, h);
  // The constant factor goes into the right side, where a sweep has it for nothing.
  const gain = gainOf(operator.factors, 8);
  const sweep = (to: Field): Routine[] => [
    line.assign(f, `scale * (${system.flux})`, { ...names, x, scale: gain * system.scale }),
    line.solve(to, fixed, operator, f),
  ];
  return [
    line.assign(fixed, `gain * (${system.fixed})`, { ...names, gain }),
    ...(box.flux === "implicit" ? [line.iterate(system, box, sweep)] : sweep(x)),
  ];
}

export const SHORT_RUNS =
  'An explicit flux gains energy at every step. Use flux "implicit", or a much smaller dt.';
