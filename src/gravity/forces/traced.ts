// The forces beyond Newton's as nodes of a graph, for `symbolicField`. They match the kernels of
// `assembly/gravity/forces`.
import type { Node } from "../../formula/graph/node.js";
import type { Program } from "../../formula/program.js";
import type { IsZero } from "../../ode/symbolic-field.js";

export type Vector = readonly Node[];

/** The bodies that a scheme follows, by their places among those. */
export interface TracedBodies {
  readonly g: Program;
  readonly t: Node;
  readonly position: readonly Vector[];
  readonly velocity: readonly Vector[];
  readonly isZero: IsZero;
  /** Adds a multiple of a vector to a body's acceleration. */
  push(place: number, factor: Node, vector: Vector): void;
}

/** The place of a body that goes by its index in the problem, or -1 if it is gone. */
export type PlaceOf = (body: number) => number;

export type DragCoefficients = Partial<
  Record<"along" | "radial" | "vertical" | "inverseLightSpeed", number>
>;

export const minus = (g: Program, a: Vector, b: Vector): Vector => a.map((x, k) => g.sub(x, b[k]));
export const dot = (g: Program, a: Vector, b: Vector): Node =>
  g.sum(a.map((x, k) => g.mul(x, b[k])));
export const massOf = ({ g, isZero }: TracedBodies, place: number): Node =>
  isZero("mass", place) ? g.zero : g.parameter("mass", place);
export const gmOf = (bodies: TracedBodies, place: number): Node =>
  bodies.g.mul(bodies.g.parameter("G"), massOf(bodies, place));

/** The place x and velocity v of one body from another, and what formulas make of them. */
function relative(
  { g, position, velocity }: TracedBodies,
  place: number,
  origin: number,
): { x: Vector; v: Vector; names: Record<string, Node | ((n: Node) => Node)> } {
  const [x, v] = [position, velocity].map((all) => minus(g, all[place], all[origin]));
  const square = dot(g, x, x);
  const inverse = (n: Node): Node => g.call("pow", square, g.mul(g.constant(-0.5), n));
  return { x, v, names: { inverse, xv: dot(g, x, v), vv: dot(g, v, v) } };
}

const combine = (g: Program, a: Node, x: Vector, b: Node, y: Vector): Node[] =>
  x.map((entry, k) => g.add(g.mul(a, entry), g.mul(b, y[k])));

/** The first post-Newtonian pull of body 0, which feels no reaction. */
export function traceRelativity(bodies: TracedBodies, speedOfLight: number): void {
  const { g } = bodies;
  const mu = gmOf(bodies, 0);
  for (let place = 1; place < bodies.position.length; place++) {
    const { x, v, names } = relative(bodies, place, 0);
    const outward = g.maths("inverse(3)*(4*mu*inverse(1) - vv)", { ...names, mu });
    const forward = g.maths("4*inverse(3)*xv", names);
    bodies.push(
      place,
      g.div(mu, g.constant(speedOfLight * speedOfLight)),
      combine(g, outward, x, forward, v),
    );
  }
}

/** `second` and `fourth` are J2 radius² and J4 radius⁴. */
export function traceOblateness(
  bodies: TracedBodies,
  own: number,
  others: readonly number[],
  axis: readonly number[],
  second: number,
  fourth: number,
): void {
  const { g } = bodies;
  const pole = axis.map((entry) => g.constant(entry));
  for (const place of others) {
    if (own < 0 || place < 0) continue;
    const { x, names } = relative(bodies, place, own);
    const all = { ...names, second, fourth, h: dot(g, pole, x) };
    const radial = g.maths(
      "second*(7.5*h^2*inverse(7) - 1.5*inverse(5)) + fourth*(1.875*inverse(7) + h^2*(39.375*h^2*inverse(11) - 26.25*inverse(9)))",
      all,
    );
    const polar = g.maths(
      "h*(fourth*(7.5*inverse(7) - 17.5*h^2*inverse(9)) - 3*second*inverse(5))",
      all,
    );
    const pull = combine(g, radial, x, polar, pole);
    bodies.push(place, gmOf(bodies, own), pull);
    bodies.push(own, g.neg(gmOf(bodies, place)), pull);
  }
}

/** Migration, or with a `light` of G times the primary's mass, radiation. The primary feels the reaction. */
export function traceDrag(
  bodies: TracedBodies,
  primary: number,
  place: number,
  strength: Node,
  light: Node,
  coefficients: DragCoefficients,
): void {
  const { g } = bodies;
  const { x, v, names } = relative(bodies, place, primary);
  const { along = 0, radial = 0, vertical = 0, inverseLightSpeed: slow = 0 } = coefficients;
  const all = { ...names, light, along, radial, slow };
  const outward = g.maths(
    "light*inverse(3) - xv*(2*radial*inverse(2) + light*slow*inverse(4))",
    all,
  );
  const backward = g.maths("-along - light*slow*inverse(2)", all);
  const pull = combine(g, outward, x, backward, v);
  pull[2] = g.sub(pull[2], g.mul(g.constant(2 * vertical), v[2]));
  bodies.push(place, strength, pull);
  bodies.push(
    primary,
    g.neg(g.mul(strength, g.mul(massOf(bodies, place), g.div(g.one, massOf(bodies, primary))))),
    pull,
  );
}

/** The places of those among `list` that a primary with mass acts on, each with its index. */
export function acted(
  bodies: TracedBodies,
  placeOf: PlaceOf,
  primary: number,
  list: readonly number[],
): [place: number, body: number][] {
  if (placeOf(primary) < 0 || bodies.isZero("mass", placeOf(primary))) return [];
  return list
    .map((body): [number, number] => [placeOf(body), body])
    .filter(([place]) => place >= 0);
}
