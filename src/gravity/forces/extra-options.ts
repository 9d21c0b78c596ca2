import {
  type Checked,
  choice,
  either,
  finite,
  leaf,
  list,
  nonNegative,
  numbers,
  optional,
  options,
  picked,
  positive,
  type Schema,
  vectors,
} from "../../core/options.js";
import { bodyReference, MAX_BODIES } from "../bodies.js";

const TYPES = ["oblateness", "migration", "radiation"] as const;

/** Whatever is no known type is checked against the first form, whose message then lists them all. */
const typed = <const Type extends string>(type: Type): Schema<Type> =>
  type === TYPES[0]
    ? leaf(
        `one of ${TYPES.map((each) => `"${each}"`).join(", ")}`,
        { enum: [type] },
        (x) => x === type,
      )
    : choice([type]);

const oblateness = options({
  type: typed("oblateness"),
  body: bodyReference(),
  /** The radius to which the harmonics refer. */
  radius: positive(),
  j2: finite(),
  j4: optional(finite()),
  /** The direction of the pole, which stays fixed. Default: z. */
  axis: optional(vectors(3)),
});

const migration = options({
  type: typed("migration"),
  body: either("a body's index or name, or a list of them", [
    bodyReference(),
    list(bodyReference(), 1, MAX_BODIES),
  ]),
  /** The time in which each element falls by a factor e. A negative one moves the orbit outwards. */
  semiMajorAxisTime: optional(
    leaf<number>(
      "a finite number other than 0",
      { type: "number" },
      (x) => Number.isFinite(x) && x !== 0,
    ),
  ),
  eccentricityTime: optional(positive()),
  inclinationTime: optional(positive()),
  /** What the body orbits. Default: the heaviest body. */
  primary: optional(bodyReference()),
});

const radiation = options({
  type: typed("radiation"),
  /** The pressure over the source's gravity: for the massless and small bodies, or for each body. */
  beta: either("a number, 0 or more, or one for each body", [nonNegative(), numbers()]),
  /** Default: the heaviest body. */
  source: optional(bodyReference()),
  /** For Poynting-Robertson drag. Default: that of `relativity`, or of the units. */
  speedOfLight: optional(positive()),
});

export const forceOptions = picked(
  [oblateness, migration, radiation],
  (value) => Math.max(0, TYPES.indexOf(value?.type as never)) as 0 | 1 | 2,
);

export type ForceOptions = Checked<typeof forceOptions>;
