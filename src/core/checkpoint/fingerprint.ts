// How a checkpoint recognises the problem and scheme that wrote it.
import * as v from "valibot";
import { declarationOf } from "../declarations.js";
import { PhaseflowError } from "../errors.js";
import { internals, type Model, type Recipe } from "../types.js";
import { bytesOf, crc32 } from "./checksum.js";

export interface Fingerprint {
  readonly type: string;
  /** That of the state blocks which it declares. */
  readonly revision: number;
  /** A checksum of each option that is not at its default. */
  readonly options: Readonly<Record<string, number>>;
  /** The value of each option that is at its default. */
  readonly defaults: Readonly<Record<string, unknown>>;
}

interface Made {
  readonly type: string;
  readonly [internals]: Recipe & { readonly model?: Pick<Model, "formerOptions"> };
}

const sortKeys = (object: object): object =>
  Object.fromEntries(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));

/** Key order counts only where it pairs coordinates; the schemas fix it everywhere else. */
function digest(name: string, value: unknown): number | undefined {
  if (value === undefined) return undefined;
  const sorted = name === "parameters" ? sortKeys(value as object) : value;
  const text = JSON.stringify(sorted, (_, part: unknown) => {
    if (typeof part === "function") return String(part);
    return ArrayBuffer.isView(part) ? `${part.byteLength}:${crc32(bytesOf(part))}` : part;
  });
  return crc32(new TextEncoder().encode(text));
}

const entriesOf = (made: Made): v.ObjectEntries =>
  (made[internals].schema as Partial<v.ObjectSchema<v.ObjectEntries, undefined>>).entries ?? {};

/** What checking makes of a value for an option, if the option takes it. */
function checked(made: Made, name: string, value: unknown): unknown {
  const entries = entriesOf(made);
  const result = Object.hasOwn(entries, name) ? v.safeParse(entries[name], value) : undefined;
  return result?.success ? result.output : undefined;
}

const known = new WeakMap<Made, Fingerprint>();

export function fingerprint(made: Made): Fingerprint {
  let print = known.get(made);
  if (print) return print;
  const options: Record<string, number> = {};
  const defaults: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(made[internals].options)) {
    const sum = digest(name, value);
    if (sum === undefined) continue;
    if (sum !== digest(name, checked(made, name, undefined))) options[name] = sum;
    else defaults[name] = v.getDefault(entriesOf(made)[name]);
  }
  const { revision } = declarationOf(made.type);
  known.set(made, (print = { type: made.type, revision, options, defaults }));
  return print;
}

function mismatch(role: string, cause: string, options: readonly string[]): PhaseflowError {
  return new PhaseflowError(
    "CHECKPOINT_MISMATCH",
    `simulate: this checkpoint is from another run: ${cause}. Resume with the same problem and scheme.`,
    { role, options },
  );
}

/**
 * The problem or scheme that carries on a stored run: the given one, or, where a default has
 * changed since, the same with the default of that time. Any other difference is refused.
 */
export function matching<M extends Made>(role: string, stored: Fingerprint, made: M): M {
  const given = fingerprint(made);
  const { options, remake, model } = made[internals];
  if (stored.type !== given.type) {
    const names = Object.keys({ ...stored.options, ...given.options });
    const differing = names.filter((name) => stored.options[name] !== given.options[name]);
    throw mismatch(role, `its ${role} was ${stored.type}, not ${given.type}`, differing);
  }
  // Version 1 names no defaults, and no checkpoint names an option that came after it.
  const defaults = { ...declarationOf(made.type).formerDefaults, ...stored.defaults };
  const former: Record<string, unknown> = {};
  const differing = Object.keys({ ...stored.options, ...options }).filter((name) => {
    const now = digest(name, options[name]);
    if (Object.hasOwn(stored.options, name)) {
      if (stored.options[name] === now) return false;
      const earlier = model
        ?.formerOptions?.()
        .find((each) => digest(name, each[name]) === stored.options[name]);
      if (earlier) former[name] = earlier[name];
      return !earlier;
    }
    const then = checked(made, name, defaults[name]);
    if (digest(name, then) === now) return false;
    former[name] = then;
    return name in given.options;
  });
  if (differing.length > 0)
    throw mismatch(role, `its ${given.type} had a different ${differing.join(", ")}`, differing);
  return Object.keys(former).length > 0 ? (remake({ ...options, ...former }) as M) : made;
}
