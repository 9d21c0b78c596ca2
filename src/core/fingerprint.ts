// How a checkpoint recognises the problem and scheme that wrote it.
import * as v from "valibot";
import { bytesOf, crc32 } from "./checksum.js";
import { PhaseflowError } from "./errors.js";
import { internals, type Recipe } from "./types.js";

export interface Fingerprint {
  readonly type: string;
  /** A checksum for each option. Defaults are left out, so a new option breaks no checkpoint. */
  readonly options: Readonly<Record<string, number>>;
}

interface Made {
  readonly type: string;
  readonly [internals]: Recipe;
}

/** Key order counts only where it pairs coordinates; the schemas fix it everywhere else. */
function digest(value: unknown): number {
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "function") return String(part);
    return ArrayBuffer.isView(part) ? `${part.byteLength}:${crc32(bytesOf(part))}` : part;
  });
  return crc32(new TextEncoder().encode(text));
}

const known = new WeakMap<Made, Fingerprint>();

export function fingerprint(made: Made): Fingerprint {
  let print = known.get(made);
  if (print) return print;
  const { schema, options } = made[internals];
  const entries = (schema as Partial<v.ObjectSchema<v.ObjectEntries, undefined>>).entries ?? {};
  const digests: Record<string, number> = {};
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const fallback = entries[name] && v.safeParse(entries[name], undefined);
    const sorted = name === "parameters" ? sortKeys(value as object) : value;
    const sum = digest(sorted);
    if (!fallback?.success || sum !== digest(fallback.output)) digests[name] = sum;
  }
  known.set(made, (print = { type: made.type, options: digests }));
  return print;
}

const sortKeys = (object: object): object =>
  Object.fromEntries(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));

export function requireMatch(role: string, stored: Fingerprint, made: Made): void {
  const given = fingerprint(made);
  const names = Object.keys({ ...stored.options, ...given.options });
  const differing = names.filter((name) => stored.options[name] !== given.options[name]);
  if (stored.type === given.type && differing.length === 0) return;
  const cause =
    stored.type === given.type
      ? `its ${given.type} had a different ${differing.join(", ")}`
      : `its ${role} was ${stored.type}, not ${given.type}`;
  throw new PhaseflowError(
    "CHECKPOINT_MISMATCH",
    `simulate: this checkpoint is from another run: ${cause}. Resume with the same problem and scheme.`,
    { role, options: differing },
  );
}
