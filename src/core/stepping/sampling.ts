/** Times that differ by no more than this, relative to their size, are one time. */
export const ROUNDING = 4 * Number.EPSILON;

/** The times `from` + k `every` towards `until`, which is the last if it is one of them to rounding. */
export function sampleTimes(
  from: number,
  until: number,
  every: number,
): { readonly count: number; at(k: number): number } {
  const direction = until < from ? -1 : 1;
  const tolerance = Math.min(every / 4, ROUNDING * Math.max(Math.abs(from), Math.abs(until)));
  const plain = (k: number): number => from + direction * k * every;
  const nearest = Math.round(Math.abs(until - from) / every);
  const left = direction * (until - plain(nearest));
  return {
    count: left < -tolerance ? nearest : nearest + 1,
    at: (k) => (k === nearest && left <= tolerance ? until : plain(k)),
  };
}
