// What every problem and scheme says of itself, read from the samples.
import { schemesFor } from "../src/core/fit.js";
import { make } from "../src/scenario/build.js";
import { families, problems, schemes } from "../src/scenario/registry.js";
import { pairs } from "../test/samples/index.js";

/** A scheme's order and invariants are those of its first sample. */
export function listing() {
  const types = (kind: "problems" | "schemes"): { type: string; family: string }[] =>
    Object.entries(families).flatMap(([family, catalog]) =>
      Object.keys(catalog[kind]).map((type) => ({ type, family })),
    );
  const listed = types("problems").map((entry) => {
    const samples = pairs.filter(({ problem }) => problem.type === entry.type);
    return {
      ...entry,
      schemes: [
        ...new Set(
          samples.flatMap(({ problem }) => schemesFor(make("problem", problems, problem))),
        ),
      ],
    };
  });
  return {
    problems: listed,
    schemes: types("schemes").map((entry) => {
      const [sample] = pairs.filter(({ scheme }) => scheme.type === entry.type);
      const { order, preserves, reference } = make("scheme", schemes, sample.scheme);
      return {
        ...entry,
        order: order === Infinity ? "exact" : order,
        preserves,
        reference,
        problems: listed
          .filter((problem) => problem.schemes.includes(entry.type))
          .map(({ type }) => type),
      };
    }),
  };
}
