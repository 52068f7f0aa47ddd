// Spreads a search's runs over threads. What it finds does not depend on how many there are.
import { Worker } from 'node:worker_threads';
import { PluginError } from '../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../base/errors';
import { packageFile } from '../base/package';
import type { Search } from './plan';
import { runOf, type Shard } from './share';
import type { Failure } from './trial';
import type { Orders, Outcome } from './worker';

/** The simulator makes much short-lived garbage, and collects it far less often with this much room. */
const YOUNG_MB = 64;

export interface Sweep {
  readonly shard: Shard;
  readonly turns: number;
  readonly jobs: number;
  /** Ends it at once, and the runs under way count for nothing. */
  readonly signal: AbortSignal;
  /** Told of each run, in the order of their numbers. False ends the sweep. */
  readonly onRun: (run: number, failure: Failure | undefined) => boolean;
}

export async function sweep(
  search: Search,
  { shard, turns: count, jobs, signal, onRun }: Sweep,
): Promise<void> {
  if (count === 0 || signal.aborted) return;
  const workerData: Orders = {
    search,
    shard,
    turns: count,
    counter: new Int32Array(new SharedArrayBuffer(4)),
  };
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_MB };
  const workers = Array.from(
    { length: Math.min(jobs, count) },
    () => new Worker(packageFile('dist/explore.js'), { workerData, resourceLimits }),
  );
  const early = new Map<number, Failure | undefined>();
  let next = 0;
  let isOver = false;
  try {
    await new Promise<void>((resolve, reject) => {
      const end = (): void => {
        isOver = true;
        resolve();
      };
      const onOutcome = ({ turn, failure }: Outcome): void => {
        early.set(turn, failure);
        while (!isOver && early.has(next)) {
          const goesOn = onRun(runOf(shard, next), early.get(next));
          early.delete(next++);
          if (!goesOn || next === count) end();
        }
      };
      const onError = (cause: NodeJS.ErrnoException): void => {
        const isFull = cause.code === 'ERR_WORKER_OUT_OF_MEMORY';
        const where = `run ${runOf(shard, next)}, or one soon after,`;
        reject(isFull ? new EnvironmentError(`${where} ran out of memory`, { cause }) : cause);
      };
      signal.addEventListener('abort', end, { once: true });
      let running = workers.length;
      const onExit = (): void => {
        if (--running === 0 && !isOver) reject(new PluginError(`run ${runOf(shard, next)} ended its thread`));
      };
      for (const worker of workers) worker.on('message', onOutcome).on('error', onError).on('exit', onExit);
    });
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
