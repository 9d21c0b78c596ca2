// How the state of each kind of problem is drawn.
import { type Fields, internals, type Problem } from "../core/types.js";
import { bodyNames, entryNamer } from "./columns.js";
import type { Chart, Series } from "./svg.js";

export const MAX_POINTS = 2000;
const MAX_LINES = 10;
const MAX_CELLS = 80;

export interface Profile {
  readonly t: number;
  readonly x: number[];
  readonly values: number[];
}

/** What has been kept of a run, and where it ended. */
export interface Seen {
  readonly times: number[];
  /** The history of an entry of `follow`. */
  readonly followed: (entry: number) => number[];
  readonly profiles: readonly Profile[];
  readonly t: number;
  readonly state: Fields;
}

export interface View {
  /** Numbers to keep from many samples. */
  readonly follow?: (state: Fields) => Iterable<number>;
  /** A curve to keep from a few. */
  readonly profile?: (state: Fields) => Omit<Profile, "t">;
  readonly chart: (seen: Seen) => Chart;
}

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
/** At most `most` evenly spread indices below `length`. */
const spread = (length: number, most = MAX_POINTS): number[] => {
  const stride = Math.ceil(length / most);
  return range(Math.ceil(length / stride)).map((i) => i * stride);
};
const at = (t: number): string => `t = ${Number(t.toPrecision(6))}`;

const paths = (names: readonly string[], follow: View["follow"], stride: number): View => ({
  follow,
  chart: ({ followed }) => ({
    title: "Paths in the plane",
    xLabel: "x",
    square: true,
    series: names.map((name, i) => ({
      name,
      x: followed(stride * i),
      y: followed(stride * i + 1),
    })),
  }),
});

const particles: View = {
  chart: ({ t, state: { position } }) => {
    const [x, y] = [0, 1].map((a) => spread(position.length / 3).map((i) => position[3 * i + a]));
    const series = [{ name: "", x, y }];
    return { title: `The xy plane at ${at(t)}`, xLabel: "x", square: true, dots: true, series };
  },
};

const history = (title: string, names: readonly string[], follow: View["follow"]): View => ({
  follow,
  chart: ({ times, followed }) => ({
    title,
    xLabel: "t",
    series: names.map((name, i) => ({ name, x: times, y: followed(i) })),
  }),
});

const profiles = (name: string, nodesOf: (state: Fields) => ArrayLike<number>): View => ({
  profile: (state) => {
    const [nodes, values] = [nodesOf(state), state[name]];
    const kept = spread(values.length);
    // A field of the cells lies between the nodes.
    const place = (i: number): number =>
      nodes.length > values.length ? (nodes[i] + nodes[i + 1]) / 2 : nodes[i];
    return { x: kept.map(place), values: kept.map((i) => values[i]) };
  },
  chart: (seen) => ({
    title: name,
    xLabel: "x",
    series: seen.profiles.map(({ t, x, values }): Series => ({ name: at(t), x, y: values })),
  }),
});

const components = (name: string, nodes: ArrayLike<number>): View => ({
  chart: ({ t, state }) => {
    const kept = spread(nodes.length);
    const series = [..."xyz"].map((axis, a) => ({
      name: `${name} ${axis}`,
      x: kept.map((i) => nodes[i]),
      y: kept.map((i) => state[name][3 * i + a]),
    }));
    return { title: `${name} at ${at(t)}`, xLabel: "x", series };
  },
});

/** Of a box, the layer in the middle. */
const map = (name: string, axesOf: (state: Fields) => readonly ArrayLike<number>[]): View => ({
  chart: ({ t, state }) => {
    const [x, y, z = []] = axesOf(state);
    const [across, up] = [x, y].map(({ length }) => spread(length, MAX_CELLS));
    const first = (z.length >> 1) * x.length * y.length;
    const cells = {
      x: across.map((i) => x[i]),
      y: up.map((j) => y[j]),
      values: up.flatMap((j) => across.map((i) => state[name][first + j * x.length + i])),
    };
    return { title: `${name} at ${at(t)}`, xLabel: "x", series: [], cells };
  },
});

/** A wave function is shown by its squared modulus. */
function probability(axes: readonly ArrayLike<number>[]): View {
  const name = "|psi|^2";
  const squared = ({ re, im }: Fields): Fields => ({
    [name]: re.map((x, i) => x * x + im[i] * im[i]),
  });
  const { profile, chart } =
    axes.length > 1 ? map(name, () => axes) : profiles(name, () => axes[0]);
  return {
    profile: profile && ((state) => profile(squared(state))),
    chart: (seen) => chart({ ...seen, state: squared(seen.state) }),
  };
}

/** The nodes along each axis, if the problem has a grid. */
function gridOf(problem: Problem, state: Fields): ((now: Fields) => ArrayLike<number>[]) | void {
  const {
    domain,
    points,
    boundary = problem.type === "rod" ? "ends" : "periodic",
  } = problem[internals].options;
  if (points === undefined) return;
  const { nodes } = problem[internals].model;
  if (nodes) return () => [...nodes];
  if ("x" in state)
    return (now) => ["x", "y", "z"].flatMap((axis) => (axis in now ? [now[axis]] : []));
  if (!(domain instanceof Float64Array) || typeof points !== "number") return;
  const gap = (domain[1] - domain[0]) / (boundary === "periodic" ? points : points - 1);
  return () => [Float64Array.from({ length: points }, (_, i) => domain[0] + i * gap)];
}

export function viewOf(problem: Problem, state: Fields): View {
  const bodies = bodyNames(problem).slice(0, MAX_LINES);
  if (bodies.length > 0)
    return paths(bodies, ({ position }) => position.subarray(0, 3 * bodies.length), 3);
  if ("toFrame" in problem[internals].abilities) return particles;
  if (problem.type === "elastica") return paths(["u against x"], ({ x, u }) => [x[0], u[0]], 2);
  const axesOf = gridOf(problem, state);
  if (axesOf && problem.type === "schrodinger") return probability(axesOf(state));
  if (axesOf) {
    const name = ["depth", "u", "stress"].find((field) => field in state) ?? Object.keys(state)[0];
    const [nodes, ...more] = axesOf(state);
    if (more.length > 0) return map(name, axesOf);
    if (state[name].length === 3 * nodes.length) return components(name, nodes);
    return profiles(name, (now) => axesOf(now)[0]);
  }
  const [[name, { length }]] = Object.entries(state);
  const names = range(Math.min(length, MAX_LINES)).map(entryNamer(problem, name, length));
  return history(name, names, (now) => now[name].subarray(0, MAX_LINES));
}
