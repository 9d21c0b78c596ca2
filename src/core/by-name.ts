/** An object with a value for each name. */
export const byName = <T>(
  names: readonly string[],
  make: (name: string, index: number) => T,
): Record<string, T> => Object.fromEntries(names.map((name, i) => [name, make(name, i)]));
