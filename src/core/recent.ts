/** Gives what was made under a key before, or else makes it. */
export type Recent<T> = (key: string, make: () => T) => T;

/** A cache of the `limit` things that were used last. */
export function recent<T>(limit: number): Recent<T> {
  const kept = new Map<string, T>();
  let last: { readonly key: string; readonly value: T } | undefined;
  return (key, make) => {
    if (last?.key === key) return last.value;
    const value = kept.has(key) ? (kept.get(key) as T) : make();
    kept.delete(key);
    kept.set(key, value);
    if (kept.size > limit) kept.delete(kept.keys().next().value as string);
    last = { key, value };
    return value;
  };
}
