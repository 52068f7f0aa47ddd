// The program dist/explore.js: a thread that takes runs until there are none left.
import { parentPort, workerData } from 'node:worker_threads';
import { Planner } from './draw';
import type { Search } from './plan';
import { runOf, type Shard } from './share';
import { judgePlan, type Failure } from './trial';

export interface Orders {
  readonly search: Search;
  readonly shard: Shard;
  readonly turns: number;
  /** The next turn that no thread has taken, in memory that all share. */
  readonly counter: Int32Array;
}

export interface Outcome {
  readonly turn: number;
  readonly failure: Failure | undefined;
}

async function work({ search, shard, turns, counter }: Orders): Promise<void> {
  const planner = new Planner(search);
  const take = (): number => Atomics.add(counter, 0, 1);
  for (let turn = take(); turn < turns; turn = take()) {
    const failure = await judgePlan(search, planner.planOf(runOf(shard, turn)));
    parentPort?.postMessage({ turn, failure } satisfies Outcome);
  }
}

// Datagrams are cut from a pool, which is costly to replace.
Buffer.poolSize = 64 * 1024;
void work(workerData as Orders);
