import { AGM_BYTES, kernels, Kind } from "../../bindings/generated/kernels.js";
import { heap } from "../../bindings/heap.js";
import { scratch } from "../../bindings/workspace.js";
import { type NumberArray, requireFinite, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid, PhaseflowError, show } from "../core/errors.js";
import { copyIn, copyOut, refuseNonFinite, stage } from "../numerics/staging.js";

/** The parameter m = k², or `{ complement: 1 - m }`, which keeps its digits when m is near 1. */
export type EllipticParameter = number | { readonly complement: number };

export interface JacobiValues<Values> {
  sn: Values;
  cn: Values;
  dn: Values;
}

function requireNumber(where: string, name: string, value: unknown): asserts value is number {
  if (!Number.isFinite(value))
    throw invalid(where, `${name} must be a finite number; got ${show(value)}.`);
}

function readParameter(where: string, m: EllipticParameter): [m: number, complement: number] {
  if (typeof m === "object" && m !== null && "complement" in m) {
    requireNumber(where, "m.complement", m.complement);
    return [1 - m.complement, m.complement];
  }
  requireNumber(where, "m", m);
  return [m, 1 - m];
}

/** A number or an array as an array. */
function asRow(where: string, name: string, values: number | ArrayLike<number>): ArrayLike<number> {
  if (typeof values === "number") {
    requireNumber(where, name, values);
    return [values];
  }
  requireNumbers(where, name, values);
  return values;
}

/** The addresses of sn, cn, dn and, if wanted, am. */
function jacobiRows(
  where: string,
  u: ArrayLike<number>,
  parameter: EllipticParameter,
  amplitude: boolean,
): number[] {
  const n = u.length;
  const [m, complement] = readParameter(where, parameter);
  const [table, input, sn, cn, dn, am] = stage(AGM_BYTES / 8, n, n, n, n, amplitude ? n : 0);
  copyIn(input, u);
  kernels().jacobiRows(input, n, m, complement, table, sn, cn, dn, amplitude ? am : 0);
  if (Number.isNaN(kernels().maxNorm(complement === 0 ? input : sn, n)))
    refuseNonFinite(where, { u });
  return [sn, cn, dn, am];
}

/**
 * Jacobi's elliptic functions sn, cn and dn, for any real u and m.
 *
 * The error is at most 1e-14 max(1, |u|), times sqrt|m| when |m| > 1. An array of u is several
 * times faster than a call for each.
 *
 * @example
 * const { sn, cn, dn } = ellipj(2, 0.7);
 * ellipj([0, 10, 20], { complement: 1e-20 }).cn;
 */
export function ellipj(
  u: number,
  m: EllipticParameter,
  out?: JacobiValues<number>,
): JacobiValues<number>;
export function ellipj<Out extends NumberArray = Float64Array>(
  u: ArrayLike<number>,
  m: EllipticParameter,
  out?: JacobiValues<Out>,
): JacobiValues<Out>;
export function ellipj(
  u: number | ArrayLike<number>,
  m: EllipticParameter,
  out?: JacobiValues<number | NumberArray>,
): JacobiValues<number | NumberArray> {
  if (out !== undefined && (typeof out !== "object" || out === null || "length" in out)) {
    throw invalid("ellipj", `out must be an object { sn, cn, dn }; got ${show(out)}.`);
  }
  const result = out ?? { sn: 0, cn: 0, dn: 0 };
  if (typeof u === "number") {
    requireNumber("ellipj", "u", u);
    const [parameter, complement] = readParameter("ellipj", m);
    const { jacobiRows: rows } = kernels();
    const at = scratch(8 + AGM_BYTES / 8);
    const { f64 } = heap();
    f64[at / 8] = f64[at / 8 + 1] = u;
    rows(at, 1, parameter, complement, at + 64, at + 16, at + 32, at + 48, 0);
    if (Number.isNaN(f64[at / 8 + 2])) refuseNonFinite("ellipj", {});
    result.sn = f64[at / 8 + 2];
    result.cn = f64[at / 8 + 4];
    result.dn = f64[at / 8 + 6];
    return result;
  }
  requireNumbers("ellipj", "u", u);
  const names = ["sn", "cn", "dn"] as const;
  for (const name of names)
    requireOut("ellipj", `out.${name}`, out && (out[name] ?? null), u.length);
  const rows = jacobiRows("ellipj", u, m, false);
  names.forEach(
    (name, i) =>
      (result[name] = copyOut(rows[i], u.length, out?.[name] as NumberArray | undefined)),
  );
  return result;
}

/** A number for a number, and an array for an array. */
type Like<In, Out> = In extends ArrayLike<number> ? Out : number;

function collect<In, Out extends NumberArray>(
  where: string,
  input: In,
  row: number,
  count: number,
  out?: Out,
): Like<In, Out> {
  const isArray = typeof input === "object" && input !== null && "length" in input;
  requireOut(where, "out", out, count);
  const values = copyOut(row, count, out);
  return (isArray ? values : values[0]) as Like<In, Out>;
}

/** The amplitude am(u | m): the angle whose sine is sn. For m < 1 it grows without jumps. */
export function ellipam<
  In extends number | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(u: In, m: EllipticParameter, out?: Out): Like<In, Out> {
  const row = asRow("ellipam", "u", u);
  return collect("ellipam", u, jacobiRows("ellipam", row, m, true)[3], row.length, out);
}

function requireReal(where: string, row: number, count: number, rule: string): void {
  const bad = heap()
    .f64.subarray(row / 8, row / 8 + count)
    .findIndex(Number.isNaN);
  if (bad < 0) return;
  throw new PhaseflowError(
    "OUT_OF_DOMAIN",
    `${where}: the integral is not real${count > 1 ? ` at entry ${bad}` : ""}. It needs ${rule}.`,
    { index: bad },
  );
}

function complete<In extends EllipticParameter | ArrayLike<number>, Out extends NumberArray>(
  where: string,
  kind: number,
  n: number,
  m: In,
  out?: Out,
): Like<In, Out> {
  const many =
    typeof m === "object" && m !== null && "length" in m ? asRow(where, "m", m) : undefined;
  if (many) requireFinite(where, { m: many });
  const pair = many ? undefined : readParameter(where, m as EllipticParameter);
  const ms = many ?? [pair?.[0] ?? 0];
  const [to, parameters, complements] = stage(ms.length, ms.length, ms.length);
  copyIn(parameters, ms);
  copyIn(complements, pair ? [pair[1]] : Float64Array.from(ms, (value) => 1 - value));
  kernels().completeRow(kind, to, ms.length, parameters, complements, n);
  requireReal(where, to, ms.length, kind === Kind.Third ? "m <= 1 and n < 1" : "m <= 1");
  return collect(where, m, to, ms.length, out);
}

function incomplete<In extends number | ArrayLike<number>, Out extends NumberArray>(
  where: string,
  kind: number,
  n: number,
  phi: In,
  m: EllipticParameter,
  out?: Out,
): Like<In, Out> {
  const angles = asRow(where, "phi", phi);
  requireFinite(where, { phi: angles });
  const [row] = stage(angles.length);
  copyIn(row, angles);
  kernels().incompleteRow(kind, row, angles.length, ...readParameter(where, m), n);
  requireReal(
    where,
    row,
    angles.length,
    `m sin² <= 1${kind === Kind.Third ? " and n sin² < 1" : ""} all the way to phi`,
  );
  return collect(where, phi, row, angles.length, out);
}

/** The complete elliptic integral of the first kind, K(m), for m <= 1. K(1) is `Infinity`. */
export function ellipk<
  In extends EllipticParameter | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(m: In, out?: Out): Like<In, Out> {
  return complete("ellipk", Kind.First, 0, m, out);
}

/** The complete elliptic integral of the second kind, E(m), for m <= 1. */
export function ellipe<
  In extends EllipticParameter | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(m: In, out?: Out): Like<In, Out> {
  return complete("ellipe", Kind.Second, 0, m, out);
}

/** The complete elliptic integral of the third kind, with 1 - n sin² in its denominator; n < 1. */
export function ellippi<
  In extends EllipticParameter | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(n: number, m: In, out?: Out): Like<In, Out> {
  requireNumber("ellippi", "n", n);
  return complete("ellippi", Kind.Third, n, m, out);
}

/** The incomplete elliptic integral of the first kind, F(phi | m), for any phi where it is real. */
export function ellipkinc<
  In extends number | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(phi: In, m: EllipticParameter, out?: Out): Like<In, Out> {
  return incomplete("ellipkinc", Kind.First, 0, phi, m, out);
}

/** The incomplete elliptic integral of the second kind, E(phi | m). */
export function ellipeinc<
  In extends number | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(phi: In, m: EllipticParameter, out?: Out): Like<In, Out> {
  return incomplete("ellipeinc", Kind.Second, 0, phi, m, out);
}

/** The incomplete elliptic integral of the third kind, Π(n; phi | m). */
export function ellippiinc<
  In extends number | ArrayLike<number>,
  Out extends NumberArray = Float64Array,
>(n: number, phi: In, m: EllipticParameter, out?: Out): Like<In, Out> {
  requireNumber("ellippiinc", "n", n);
  return incomplete("ellippiinc", Kind.Third, n, phi, m, out);
}
