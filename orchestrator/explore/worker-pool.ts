// Spreads the runs of a search over worker threads. The results do not depend on the number of threads.
import { Worker } from 'node:worker_threads';
import { PluginError } from '../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../base/errors';
import { packageFile } from '../base/package';
import type { Search } from './plan';
import { runNumberOf, type Shard } from './shard';
import type { Failure } from './trial';
import type { WorkerInput, WorkerResult } from './worker';

export interface PoolOptions {
  readonly shard: Shard;
  /** How many runs the shard makes. */
  readonly runCount: number;
  /** The number of threads. */
  readonly jobs: number;
  /** Stops all threads at once. Runs that are still in progress are not reported. */
  readonly signal: AbortSignal;
  /** Called for each run, in the order of the run numbers. Return false to stop the search. */
  readonly onRun: (run: number, failure: Failure | undefined) => boolean;
}

export async function runInWorkers(
  search: Search,
  { shard, runCount, jobs, signal, onRun }: PoolOptions,
): Promise<void> {
  if (runCount === 0 || signal.aborted) return;
  const workerData: WorkerInput = {
    search,
    shard,
    runCount,
    nextPosition: new Int32Array(new SharedArrayBuffer(4)),
  };
  const workers = Array.from(
    { length: Math.min(jobs, runCount) },
    () => new Worker(packageFile('dist/explore.js'), { workerData }),
  );
  // Threads finish their runs in any order. A result waits here until all earlier results have been reported.
  const unreported = new Map<number, Failure | undefined>();
  let next = 0;
  let isDone = false;
  try {
    await new Promise<void>((resolve, reject) => {
      const end = (): void => {
        isDone = true;
        resolve();
      };
      const onResult = ({ position, failure }: WorkerResult): void => {
        unreported.set(position, failure);
        while (!isDone && unreported.has(next)) {
          const shouldContinue = onRun(runNumberOf(shard, next), unreported.get(next));
          unreported.delete(next++);
          if (!shouldContinue || next === runCount) end();
        }
      };
      const onError = (cause: NodeJS.ErrnoException): void => {
        const isOutOfMemory = cause.code === 'ERR_WORKER_OUT_OF_MEMORY';
        const where = `run ${runNumberOf(shard, next)}, or one soon after,`;
        reject(isOutOfMemory ? new EnvironmentError(`${where} ran out of memory`, { cause }) : cause);
      };
      signal.addEventListener('abort', end, { once: true });
      let running = workers.length;
      const onExit = (): void => {
        if (--running === 0 && !isDone)
          reject(new PluginError(`run ${runNumberOf(shard, next)} ended its thread`));
      };
      for (const worker of workers) worker.on('message', onResult).on('error', onError).on('exit', onExit);
    });
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
