import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';

/** How many calls to make to one engine at once. More would only wait inside the engine, while their deadlines run. */
export const CONCURRENCY = availableParallelism() === 1 ? 2 : 8;

/**
 * Does the work for each item, several at a time. Even after a failure it waits for all the work, so that a clean-up
 * afterwards cannot miss something that is still being created.
 */
export function inParallel<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  return forEach(items, work, CONCURRENCY);
}

/**
 * Use this for any work that ends containers. When two containers leave one network at the same instant, Docker 20.10
 * can miscount the network's endpoints. It then refuses to remove the network until the engine restarts
 * (moby/moby#42119).
 */
export function oneByOne<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  return forEach(items, work, 1);
}

async function forEach<T>(
  items: Iterable<T>,
  work: (item: T) => Promise<unknown>,
  atOnce: number,
): Promise<void> {
  const limit = pLimit(atOnce);
  await waitForAll([...items].map((item) => limit(() => work(item))));
}

/** Waits until every promise has settled, and then throws the first failure. */
export async function waitForAll(promises: readonly Promise<unknown>[]): Promise<void> {
  for (const result of await Promise.allSettled(promises))
    if (result.status === 'rejected') throw result.reason;
}
