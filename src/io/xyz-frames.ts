// Samples as frames of extended XYZ.
import { frameOf, isDepicted } from "../atoms/xyz/frame-of.js";
import type { XyzColumn } from "../atoms/xyz/frame.js";
import { framePieces, type XyzInput } from "../atoms/xyz/write.js";
import { invalid } from "../core/errors.js";
import { isArrayLike } from "../core/options.js";
import type { Problem } from "../core/types.js";
import { bodyNames } from "./columns.js";
import type { Pieces } from "./files.js";
import type { Observed, Selection } from "./selection.js";

/**
 * Points that are not atoms take the dummy species X, which viewers know. Bodies keep their names;
 * the points of a problem without bodies lie on a line, with its other fields as columns.
 */
function pointsOf(problem: Problem, first: Observed): (now: Observed) => XyzInput {
  if (!("position" in first.state)) {
    throw invalid(
      "--out",
      `.xyz needs a position, and ${problem.type} has none. Use .csv or .npy.`,
    );
  }
  const values = bodyNames(problem).map((name) => name.replace(/\s+/g, "_") || "_");
  const columns = { name: { type: "string", width: 1, values } } as const;
  return ({ state: { position, ...others } }) => {
    if (values.length > 0) return { species: "X", position, velocity: others.velocity, columns };
    const alike = Object.entries(others).filter(([, { length }]) => length === position.length);
    return {
      species: "X",
      position: [...position].flatMap((x) => [x, 0, 0]),
      columns: Object.fromEntries(alike),
    };
  };
}

/** A frame with only some bodies. A molecule keeps all its sites. */
function narrowed(frame: XyzInput, bodies: readonly number[]): XyzInput {
  const { species, position, velocity, columns = {} } = frame;
  const owners = (columns.molecule as XyzColumn | undefined)?.values as ArrayLike<number>;
  const kept = new Set(bodies);
  const rows = owners ? Array.from(owners).flatMap((body, i) => (kept.has(body) ? i : [])) : bodies;
  const pick = <T>(values: ArrayLike<T>): T[] => {
    const width = (3 * values.length) / position.length;
    return rows.flatMap((row) => Array.from({ length: width }, (_, k) => values[width * row + k]));
  };
  const pickColumn = (column: (typeof columns)[string]): unknown =>
    isArrayLike(column) ? pick(column) : { ...column, values: pick<unknown>(column.values) };
  return {
    ...frame,
    species: typeof species === "string" ? species : pick(species),
    position: pick(position),
    velocity: velocity && pick(velocity),
    columns: Object.fromEntries(
      Object.entries(columns).map(([name, column]) => [name, pickColumn(column)]),
    ) as typeof columns,
  };
}

/** Readers take `energy` for the potential energy, so the invariant is `total_energy`. */
export function xyzFrames(selection: Selection, first: Observed): (now: Observed) => Pieces {
  const { problem, bodies } = selection;
  const whole = isDepicted(problem)
    ? (now: Observed): XyzInput => frameOf(problem, now)
    : pointsOf(problem, first);
  return (now) => {
    const frame = bodies ? narrowed(whole(now), bodies) : whole(now);
    const { energy } = now.invariants();
    const chosen = selection
      .quantities(now, "invariant")
      .map(([name, x]) => [name.replace(/\s+/g, "_"), typeof x === "number" ? x : [...x]] as const);
    const own = { Time: now.t, ...(typeof energy === "number" && { total_energy: energy }) };
    const info = { ...own, ...Object.fromEntries(chosen), ...frame.info, ...own };
    return framePieces({ ...frame, info });
  };
}
