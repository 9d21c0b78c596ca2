/** The end of the range on which `holds` is true, between `low`, where it is, and `high`. */
export function lastWhere(
  holds: (x: number) => boolean,
  low: number,
  high: number,
  tolerance = 0,
): number {
  if (holds(high)) return high;
  for (let middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
    if (high - low < tolerance * high) break;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}
