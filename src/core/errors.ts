import { PhaseflowError } from "../../bindings/errors.js";

export { type ErrorCode, PhaseflowError } from "../../bindings/errors.js";

/** `where` is the function that the user called. */
export const invalid = (
  where: string,
  message: string,
  details?: Record<string, unknown>,
): PhaseflowError => new PhaseflowError("INVALID_INPUT", `${where}: ${message}`, details);

/**
 * Refuses a step past a known stability limit, giving the largest that works: the limit, or
 * a step inside it where the limit itself is not safe.
 */
export function requireStable(
  where: string,
  dt: number,
  limit: number,
  why: string,
  largestDt = limit,
): void {
  if (dt <= limit * (1 + 1e-12)) return;
  const edge = largestDt === limit ? "" : ` The limit is ${limit}, which leaves no margin.`;
  throw new PhaseflowError(
    "UNSTABLE_STEP",
    `${where}: dt = ${dt} is unstable (${why}).${edge} The largest dt that works is ${largestDt}.`,
    { dt, limit, largestDt },
  );
}

/** A value as an error message shows it: short, whatever its size. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return "an object";
  const items = value as ArrayLike<unknown>;
  if (!(items.length <= 4)) return `an array of length ${items.length}`;
  const shown = Array.from(items, (item) =>
    item && typeof item === "object" ? "..." : show(item),
  );
  return `[${shown.join(", ")}]`;
}

/** Edits between two words, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const replace = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(replace, rows[i - 1][j] + 1, row[j - 1] + 1);
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** A sentence that offers the known name nearest to `name`, or else lists them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none here.";
  const typed = name.slice(0, 64).toLowerCase();
  let nearest: string | undefined;
  let best = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const distance = editDistance(typed, candidate.slice(0, 64).toLowerCase());
    if (distance < best) [nearest, best] = [candidate, distance];
  }
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  return `Known: ${known.slice(0, 30).join(", ")}${known.length > 30 ? ", ..." : ""}.`;
}
