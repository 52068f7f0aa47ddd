// Makes the random runs of a search, and counts their outcomes.
import { availableParallelism } from 'node:os';
import type { Check } from '../../explore/choices';
import { MAX_RUNS, runCountOf, type Shard } from '../../explore/shard';
import { runInWorkers } from '../../explore/worker-pool';
import type { Failure } from '../../explore/trial';
import { EXPLORE_DEFAULTS } from './options';
import type { ExploreRequest } from './request';

export const ONLY_SHARD: Shard = { index: 1, of: 1 };
/** Further failed runs are counted, but not listed. */
const MAX_LISTED_RUNS = 1000;

/** These keys are part of the report of `explore --json`. */
export interface RunCounts {
  runs: number;
  failed: number;
  /** Runs that have no verdict, because a node threw an error and `noThrow` is not one of the invariants. */
  abandoned: number;
  tookMs: number;
  readonly byInvariant: Map<Check, number>;
  readonly failedRuns: number[];
}

export interface SearchResult {
  readonly counts: RunCounts;
  readonly toShrink: readonly { readonly run: number; readonly failure: Failure }[];
  /** Describes the first abandoned run. */
  readonly firstAbandoned: string | undefined;
}

export interface SearchProgress {
  /** The search ends after so many runs or so much time, whichever comes first. */
  start(runs: number, timeMs: number | undefined): void;
  update(runs: number, failed: number): void;
  stop(): void;
}

/** If the signal is aborted, it returns what it has found so far. */
export async function runSearch(
  { search, options }: ExploreRequest,
  signal: AbortSignal,
  progress?: SearchProgress,
): Promise<SearchResult> {
  const { time, shard = ONLY_SHARD, jobs = availableParallelism(), keepGoing = false } = options;
  const runsOfShard = runCountOf(
    shard,
    options.runs ?? (time === undefined ? EXPLORE_DEFAULTS.runs : MAX_RUNS),
  );
  const counts: RunCounts = {
    runs: 0,
    failed: 0,
    abandoned: 0,
    tookMs: 0,
    byInvariant: new Map(),
    failedRuns: [],
  };
  const toShrink: { run: number; failure: Failure }[] = [];
  let firstAbandoned: string | undefined;

  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();
  // At least one run is completed, however short the time limit is. Without a run there would be no verdict.
  let isPastLimit = false;
  const timer = time && setTimeout(() => (counts.runs > 0 ? stop() : (isPastLimit = true)), time);

  /** Returns whether the search continues. */
  const onRun = (run: number, failure: Failure | undefined): boolean => {
    counts.runs++;
    if (failure?.check === 'noThrow' && !search.invariants.includes('noThrow')) {
      counts.abandoned++;
      firstAbandoned ??= `run ${run} is not judged: ${failure.seen}`;
    } else if (failure) {
      const count = (counts.byInvariant.get(failure.check) ?? 0) + 1;
      counts.byInvariant.set(failure.check, count);
      if (++counts.failed <= MAX_LISTED_RUNS) counts.failedRuns.push(run);
      if (count <= options.shrink) toShrink.push({ run, failure });
    }
    progress?.update(counts.runs, counts.failed);
    return !isPastLimit && (keepGoing || counts.failed === 0);
  };

  const startMs = performance.now();
  progress?.start(runsOfShard, time);
  try {
    await runInWorkers(search, { shard, runCount: runsOfShard, jobs, signal: stopper.signal, onRun });
  } finally {
    signal.removeEventListener('abort', stop);
    clearTimeout(timer);
    progress?.stop();
  }
  counts.tookMs = Math.round(performance.now() - startMs);
  return { counts, toShrink, firstAbandoned };
}
