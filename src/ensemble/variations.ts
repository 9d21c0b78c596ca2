import { invalid, PhaseflowError, suggest } from "../core/errors.js";
import { isArrayLike } from "../core/options.js";
import { isSourcePath, resolveScenario } from "../scenario/build.js";
import {
  checkScenario,
  MAX_MEMBERS,
  type Scenario,
  type Variation,
  type Variations,
} from "../scenario/format.js";

const ROOTS = ["problem", "scheme", "events", "t0", "until", "maxDrift"];

function keysOf(path: string): (string | number)[] {
  const keys = path.replace(/\[(\d+)\]/g, ".$1").split(".");
  if (
    !ROOTS.includes(keys[0]) ||
    keys.some((key) => key === "" || key === "__proto__" || /[[\]]/.test(key))
  ) {
    throw invalid(
      "sweep",
      `"${path.slice(0, 100)}" is not a path such as "scheme.dt" or "problem.bodies[1].mass".`,
      { path },
    );
  }
  return keys.map((key) => (/^\d+$/.test(key) ? Number(key) : key));
}

/** Parameters and bodies take any key, so nothing else would notice that a path changes nothing. */
function refuseMisspelling(path: string, key: string, known: readonly string[]): void {
  const hint = suggest(key, known);
  const isNearMiss = /\.bodies[.[]\d+\]?\.[^.]+$/.test(path) && hint.startsWith("Did you mean");
  if (!isNearMiss && !path.endsWith(`.parameters.${key}`)) return;
  const message = `sweep: the path "${path.slice(0, 100)}" names nothing in the scenario. ${hint}`;
  throw new PhaseflowError("UNKNOWN_OPTION", message, { path });
}

/** A copy of `parent` with a new value below it. Only the last key may be new. */
function replace(
  parent: unknown,
  keys: readonly (string | number)[],
  value: unknown,
  path: string,
): unknown {
  if (keys.length === 0) return value;
  const [key, ...rest] = keys;
  const exists = typeof parent === "object" && parent !== null && Object.hasOwn(parent, key);
  if (isArrayLike(parent) && exists && typeof key === "number") {
    return Array.from(parent, (item, i) => (i === key ? replace(item, rest, value, path) : item));
  }
  if (
    typeof parent !== "object" ||
    parent === null ||
    isArrayLike(parent) ||
    (!exists && rest.length > 0)
  ) {
    throw invalid(
      "sweep",
      `the path "${path.slice(0, 100)}" leads nowhere: the scenario has no "${key}" there.`,
      { path },
    );
  }
  if (!exists) refuseMisspelling(path, String(key), Object.keys(parent));
  return { ...parent, [key]: replace((parent as Record<string, unknown>)[key], rest, value, path) };
}

/** A member's own scenario. What `from` supplies is there for the other paths to change. */
export function vary(base: Scenario, variation: Variation): Scenario {
  const apply = (scenario: Scenario, sources: boolean): Scenario =>
    Object.entries(variation)
      .filter(([path]) => isSourcePath(path) === sources)
      .reduce(
        (varied, [path, value]) => replace(varied, keysOf(path), value, path) as Scenario,
        scenario,
      );
  const sourced = apply(base, true);
  return checkScenario(apply(sourced.problem?.from ? resolveScenario(sourced) : sourced, false));
}

/** The members of a sweep, made one at a time. */
export function expand({ list = [{}], grid = {} }: Variations): {
  readonly count: number;
  at(index: number): Variation;
} {
  const axes = Object.entries(grid).map(([path, values]) => {
    if (!("count" in values)) return { path, count: values.length, at: (i: number) => values[i] };
    const { from, to, count } = values;
    return {
      path,
      count,
      at: (i: number) =>
        i === 0 ? from : i === count - 1 ? to : from + ((to - from) * i) / (count - 1),
    };
  });
  const points = axes.reduce((product, { count }) => product * count, 1);
  const count = list.length * points;
  if (count > MAX_MEMBERS)
    throw new PhaseflowError(
      "LIMIT_EXCEEDED",
      `sweep: ${count} members are past the limit of ${MAX_MEMBERS}.`,
    );
  return {
    count,
    at: (index) => {
      const variation: Record<string, unknown> = { ...list[Math.floor(index / points)] };
      let stride = points;
      for (const axis of axes)
        variation[axis.path] = axis.at(Math.floor(index / (stride /= axis.count)) % axis.count);
      return variation;
    },
  };
}
