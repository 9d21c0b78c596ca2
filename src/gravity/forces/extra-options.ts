import { show } from "../../core/errors.js";
import {
  type Checked,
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

const typed = <const Type extends string>(type: Type): Schema<Type> =>
  leaf(`one of ${TYPES.map(show).join(", ")}`, { enum: [type] }, (x) => x === type);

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

/** An unknown type goes to the form that its other keys suggest, so that the error is about the type. */
export const forceOptions = picked([oblateness, migration, radiation], (value = {}) => {
  const known = TYPES.indexOf(value.type as never);
  if (known >= 0) return known as 0 | 1 | 2;
  return "j2" in value ? 0 : "beta" in value ? 2 : 1;
});

export type ForceOptions = Checked<typeof forceOptions>;
