import { internals, type SchemeFacts } from "../core/types.js";
import { make } from "./build.js";
import { families, pairs, problems, schemes } from "./registry.js";

export interface SchemeListing extends SchemeFacts {
  readonly type: string;
  readonly family: string;
  /** The problems that it fits. Order and invariants are those of the first of its sample set-ups. */
  readonly problems: readonly string[];
}

export interface Listing {
  readonly problems: readonly {
    readonly type: string;
    readonly family: string;
    readonly schemes: readonly string[];
  }[];
  readonly schemes: readonly SchemeListing[];
}

/** What every problem and scheme says of itself. */
export function listing(): Listing {
  const types = (kind: "problems" | "schemes"): { type: string; family: string }[] =>
    Object.entries(families).flatMap(([family, catalogs]) =>
      catalogs.flatMap((catalog) => Object.keys(catalog[kind]).map((type) => ({ type, family }))),
    );
  const listed = types("problems").map((entry) => {
    const samples = pairs.filter(({ problem }) => problem.type === entry.type);
    return {
      ...entry,
      schemes: [
        ...new Set(
          samples.flatMap(
            ({ problem }) => make("problem", problems, problem)[internals].model.schemes,
          ),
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
        order,
        preserves,
        reference,
        problems: listed
          .filter((problem) => problem.schemes.includes(entry.type))
          .map(({ type }) => type),
      };
    }),
  };
}
