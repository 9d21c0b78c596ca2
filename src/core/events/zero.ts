/** The zero of f between `early` and `late`, by the Illinois rule: the first point past it. */
export function findZero(
  f: (x: number) => number,
  early: number,
  late: number,
  fEarly: number,
  fLate: number,
): number {
  const tolerance = Number.EPSILON * Math.abs(late - early);
  const sign = Math.sign(fEarly);
  for (let i = 0, moved = 0; i < 200 && fLate !== 0 && late - early > 2 * tolerance; i++) {
    const secant = early + ((late - early) * fEarly) / (fEarly - fLate);
    // Every fourth step bisects, for a condition that jumps.
    const x = Math.min(
      late - tolerance,
      Math.max(early + tolerance, i % 4 === 3 && i > 8 ? (early + late) / 2 : secant),
    );
    const value = f(x);
    if (value * sign > 0) {
      if (moved < 0) fLate /= 2;
      [early, fEarly, moved] = [x, value, -1];
    } else {
      if (moved > 0) fEarly /= 2;
      [late, fLate, moved] = [x, value, 1];
    }
  }
  return late;
}
