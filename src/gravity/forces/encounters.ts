// Bodies that meet: refused at the start, and named when a step fails.
import type { Failure } from "../../../bindings/status.js";
import { invalid, PhaseflowError } from "../../core/errors.js";
import type { Explanation } from "../../core/types.js";
import type { Gravity } from "./direct.js";

/** Beyond this, the powers of a distance that the force kernels form overflow. */
const MAX_COORDINATE = 1e36;

/** The most pairs that are searched for the sake of a message. */
const MAX_SEARCHED = 1e8;

/** Words for a body in a message. */
export type BodyLabel = (body: number) => string;

/** Refuses positions where a force would be infinite or out of range. */
export function requireApart(
  where: string,
  position: ArrayLike<number>,
  { mass, softening }: Gravity,
  label: BodyLabel,
  small?: Uint8Array,
  gone?: Float64Array,
): void {
  for (let i = 0; i < position.length; i++) {
    if (Math.abs(position[i]) <= MAX_COORDINATE) continue;
    const body = label(Math.floor(i / 3));
    throw invalid(
      where,
      `${body} has the coordinate ${position[i]}; it must be a number within ±1e36. Use larger units.`,
    );
  }
  if (softening > 0) return;
  const key = (body: number): string =>
    `${position[3 * body]} ${position[3 * body + 1]} ${position[3 * body + 2]}`;
  const massive = new Map<string, number>();
  const xs = new Set<number>();
  /** Only bodies with the same x can coincide, and only those need the slow key. */
  const shared = new Set<number>();
  const meet = (body: number): void => {
    const other = massive.get(key(body));
    if (other === undefined) return;
    const [a, b] = [Math.min(body, other), Math.max(body, other)];
    throw new PhaseflowError(
      "COLLISION",
      `${where}: ${label(a)} and ${label(b)} are coincident: they have the same position. ` +
        "Move one of them, or give a softening.",
      { bodies: [a, b] },
    );
  };
  mass.forEach((m, body) => {
    if (m === 0 || small?.[body]) return;
    if (xs.has(position[3 * body])) shared.add(position[3 * body]);
    xs.add(position[3 * body]);
  });
  mass.forEach((m, body) => {
    if ((m === 0 || small?.[body]) && xs.has(position[3 * body])) shared.add(position[3 * body]);
  });
  mass.forEach((m, body) => {
    if (m === 0 || small?.[body] || !shared.has(position[3 * body])) return;
    meet(body);
    massive.set(key(body), body);
  });
  mass.forEach(
    (m, body) =>
      (m === 0 || small?.[body]) && !gone?.[body] && shared.has(position[3 * body]) && meet(body),
  );
}

/** Gravity fails only where bodies meet, so a non-finite state is blamed on the closest two. */
export function explainEncounter(
  failure: Failure,
  position: ArrayLike<number>,
  mass: Float64Array,
  label: BodyLabel,
): Explanation | undefined {
  if (failure.code !== "NON_FINITE" && failure.code !== "STEP_TOO_SMALL") return undefined;
  if (mass.length * mass.filter(Boolean).length > MAX_SEARCHED) return undefined;
  let closest = { distance: Infinity, a: 0, b: 0 };
  mass.forEach((m, a) => {
    for (let b = 0; m > 0 && b < mass.length; b++) {
      let square = 0;
      for (let k = 0; k < 3; k++) square += (position[3 * a + k] - position[3 * b + k]) ** 2;
      if (a !== b && Math.sqrt(square) < closest.distance)
        closest = { distance: Math.sqrt(square), a, b };
    }
  });
  if (closest.distance === Infinity) return undefined;
  return {
    what:
      `${failure.code === "NON_FINITE" ? "the state is no longer finite" : "the step has shrunk to nothing"}; the closest bodies are ` +
      `${label(closest.a)} and ${label(closest.b)}, ${closest.distance.toPrecision(3)} apart`,
    advice: "If they collide, give a softening; otherwise try a smaller step.",
  };
}
