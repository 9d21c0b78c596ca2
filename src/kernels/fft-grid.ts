// The Fourier transform in two and three dimensions.
import { kernels } from "../../bindings/generated/linalg.js";
import type { Routine } from "../../bindings/record.js";
import type { Workspace } from "../../bindings/workspace.js";
import { deliver, type NumberArray, requireNumbers, requireOut } from "../core/arrays.js";
import { invalid } from "../core/errors.js";
import { check, integer, MAX_ARRAY_LENGTH, options } from "../core/options.js";
import { type ComplexField, GridFourier } from "../fields/fourier.js";
import { sequence } from "../fields/routines.js";
import { layoutCache, refuseNonFinite } from "../numerics/staging.js";
import type { Complex } from "./fft.js";

/** A real array, or the two parts of a complex one. */
type Values = ArrayLike<number> | Complex<ArrayLike<number>>;
type Direction = "forward" | "back";

const count = /* @__PURE__ */ integer(1, MAX_ARRAY_LENGTH);
const planeOptions = /* @__PURE__ */ options({ columns: count });
const boxOptions = /* @__PURE__ */ options({ columns: count, rows: count });

const cache = /* @__PURE__ */ layoutCache<
  { memory: Workspace; field: ComplexField } & Record<Direction, Routine>
>();

function run<Out extends NumberArray>(
  where: string,
  direction: Direction,
  values: Values,
  shape: Readonly<Record<string, number>>,
  out: Complex<Out> | undefined,
): Complex<Out> {
  const isComplex = "real" in Object(values);
  const { real, imaginary } = (isComplex ? values : { real: values }) as Partial<
    Complex<ArrayLike<number>>
  >;
  requireNumbers(where, isComplex ? "real" : "values", real);
  const { length } = real;
  if (imaginary !== undefined) requireNumbers(where, "imaginary", imaginary, length);
  for (const part of ["real", "imaginary"] as const)
    requireOut(where, `out.${part}`, out && (out[part] ?? null), length);
  const layer = Object.values(shape).reduce((product, n) => product * n);
  if (length % layer !== 0)
    throw invalid(
      where,
      `the length of values, ${length}, is not a multiple of ${Object.keys(shape).join(" times ")}, ${layer}.`,
    );
  if (length === 0)
    return out ?? ({ real: new Float64Array(), imaginary: new Float64Array() } as Complex<Out>);
  const points = [...Object.values(shape), length / layer];
  const layout = cache(points.join(), (memory) => {
    const field = [memory.block(length), memory.block(length)] as const;
    const fourier = new GridFourier(memory, points);
    const [forward, back] = [fourier.forward(field, field), fourier.back(field)].map((steps) =>
      sequence(memory, steps),
    );
    return { memory, field, forward, back };
  });
  const [re, im] = layout.field;
  re.write(real);
  if (imaginary) im.write(imaginary);
  else im.view().fill(0);
  layout.memory.call(layout[direction]);
  if (layout.field.some(({ address }) => Number.isNaN(kernels().maxNorm(address, length))))
    refuseNonFinite(where, { real, imaginary: imaginary ?? [] });
  return { real: deliver(re.view(), out?.real), imaginary: deliver(im.view(), out?.imaginary) };
}

/**
 * The discrete Fourier transform along both axes of an array that is stored row by row, for any
 * numbers of rows and `columns`. `values` is a real array, or `{ real, imaginary }`.
 *
 * @example
 * fft2d([1, 2, 3, 4], { columns: 2 }).real; // [10, -2, -4, 0]
 */
export const fft2d = <Out extends NumberArray = Float64Array>(
  values: Values,
  shape: { readonly columns: number },
  out?: Complex<Out>,
): Complex<Out> => run("fft2d", "forward", values, check("fft2d", planeOptions, shape), out);

/** The inverse of {@link fft2d}, with its factor 1 / n for n values. */
export const inverseFft2d = <Out extends NumberArray = Float64Array>(
  values: Values,
  shape: { readonly columns: number },
  out?: Complex<Out>,
): Complex<Out> =>
  run("inverseFft2d", "back", values, check("inverseFft2d", planeOptions, shape), out);

/** As {@link fft2d}, along the three axes of layers that each have `rows` rows. */
export const fft3d = <Out extends NumberArray = Float64Array>(
  values: Values,
  shape: { readonly columns: number; readonly rows: number },
  out?: Complex<Out>,
): Complex<Out> => run("fft3d", "forward", values, check("fft3d", boxOptions, shape), out);

/** The inverse of {@link fft3d}. */
export const inverseFft3d = <Out extends NumberArray = Float64Array>(
  values: Values,
  shape: { readonly columns: number; readonly rows: number },
  out?: Complex<Out>,
): Complex<Out> =>
  run("inverseFft3d", "back", values, check("inverseFft3d", boxOptions, shape), out);
