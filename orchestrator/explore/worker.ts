// The worker thread of `explore`, which is bundled as dist/explore.js. It makes one run after another until none is
// left.
import { parentPort, workerData } from 'node:worker_threads';
import type { Search } from './plan';
import { Planner } from './planner';
import { runNumberOf, type Shard } from './shard';
import { checkPlan, type Failure } from './trial';

export interface WorkerInput {
  readonly search: Search;
  readonly shard: Shard;
  readonly runCount: number;
  /** The position, within the shard, of the next run that no thread has claimed. It is in shared memory. */
  readonly nextPosition: Int32Array;
}

export interface WorkerResult {
  readonly position: number;
  readonly failure: Failure | undefined;
}

async function work({ search, shard, runCount, nextPosition }: WorkerInput): Promise<void> {
  const planner = new Planner(search);
  const claimRun = (): number => Atomics.add(nextPosition, 0, 1);
  for (let position = claimRun(); position < runCount; position = claimRun()) {
    const failure = await checkPlan(search, planner.planOf(runNumberOf(shard, position)));
    parentPort?.postMessage({ position, failure } satisfies WorkerResult);
  }
}

void work(workerData as WorkerInput);
