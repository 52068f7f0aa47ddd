/** Returns a function that calls `compute` the first time, and returns the same result from then on. */
export function once<T extends object>(compute: () => T): () => T {
  let result: T | undefined;
  return () => (result ??= compute());
}
