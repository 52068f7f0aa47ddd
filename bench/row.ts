/** One line of the benchmark's table. Each file in `rows/` exports a function `measure` that returns such rows. */
export interface Row {
  readonly work: string;
  /** Our figure, with its unit. */
  readonly ours: string;
  readonly peer?: { readonly name: string; readonly figure: string; readonly ratio: number };
  readonly target: string;
  /** Undefined for a row that has no target. */
  readonly met?: boolean;
}

export interface Bench {
  /** How often to repeat a measurement; the median is reported. */
  readonly repeats: number;
  /** An empty folder, removed afterwards. */
  readonly folder: string;
  /** Says what is being measured. */
  readonly note: (text: string) => void;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export async function secondsOf(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}
