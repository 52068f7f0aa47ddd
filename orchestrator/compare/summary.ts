// Summarizes the runs of one protocol: the mean, minimum and maximum of each figure.
import type { Measurement } from './measure';

export interface Spread {
  readonly mean: number;
  readonly min: number;
  readonly max: number;
}

export interface Convergence {
  readonly line: number | null;
  readonly text: string;
  /** Covers only the cases in which the routes converged. Null if they never did. */
  readonly convergeMs: Spread | null;
  /** How often this change happened, in all runs together. */
  readonly times: number;
  /** How often the routes had not converged when the next change came. */
  readonly unconverged: number;
}

export const FIGURES = ['durationMs', 'updates', 'messages', 'bytes', 'sent', 'lost', 'loopingMs'] as const;

export interface Summary extends Readonly<Record<(typeof FIGURES)[number], Spread>> {
  readonly protocol: string;
  /** Absent for the simulator. */
  readonly backend?: string;
  readonly changes: readonly Convergence[];
  /** The number of runs in which at least one step failed. */
  readonly failedRuns: number;
  readonly runs: readonly Measurement[];
}

function spreadOf(values: readonly number[]): Spread {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const [min, max] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { mean: Math.round(mean * 1000) / 1000, min, max };
}

export const labelOf = ({ line, text }: { line?: number | null; text: string }): string =>
  line ? `${text} (line ${line})` : text;

export function summarize(protocol: string, backend: string, runs: readonly Measurement[]): Summary {
  const byLabel = new Map<string, { line: number | null; text: string; times: (number | null)[] }>();
  for (const { line = null, text, convergeMs } of runs.flatMap(({ changes }) => changes)) {
    const group = byLabel.get(labelOf({ line, text })) ?? { line, text, times: [] };
    byLabel.set(labelOf(group), group);
    group.times.push(convergeMs);
  }
  const changes = [...byLabel.values()].map(({ line, text, times }) => {
    const converged = times.filter((ms) => ms !== null);
    const convergeMs = converged.length > 0 ? spreadOf(converged) : null;
    return { line, text, convergeMs, times: times.length, unconverged: times.length - converged.length };
  });
  const figures = Object.fromEntries(FIGURES.map((name) => [name, spreadOf(runs.map((run) => run[name]))]));
  const failedRuns = runs.filter(({ failed }) => failed.length > 0).length;
  return {
    protocol,
    ...(backend !== 'sim' && { backend }),
    changes,
    ...(figures as Record<(typeof FIGURES)[number], Spread>),
    failedRuns,
    runs,
  };
}
