import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../node/management/sample';

const READ_EVERY_MS = 10;

export interface SampleSource {
  /** Reads the clock from which the samples get their timestamps. */
  clockMs(): Promise<number>;
  /** Asks for new samples, without waiting for them. */
  request(nodes: readonly string[]): Promise<void>;
  /** The time of the last sample of each of these nodes that is up. */
  sampledAt(nodes: readonly string[]): Promise<ReadonlyMap<string, number>>;
  read(nodes: readonly string[]): Promise<Samples>;
}

/**
 * Waits until each running node has a sample that was requested after this call began, so that no expectation is judged
 * on the state from before a fault. After a timeout, `stale` lists the nodes that have no such sample.
 */
export async function freshSamples(
  source: SampleSource,
  nodes: readonly string[],
  options: {
    readonly running: ReadonlySet<string>;
    readonly timeoutMs: number;
    readonly signal?: AbortSignal;
  },
): Promise<{ samples: Samples } | { stale: string[] }> {
  const beganMs = await source.clockMs();
  await source.request(nodes);
  const giveUpMs = performance.now() + options.timeoutMs;
  const running = nodes.filter((node) => options.running.has(node));
  for (let stale = running; ;) {
    const timestamps = await source.sampledAt(stale);
    stale = stale.filter((node) => (timestamps.get(node) ?? 0) <= beganMs);
    if (stale.length === 0) {
      const samples = await source.read(nodes);
      // A node may have gone down since its timestamp was read.
      stale = running.filter((node) => samples.get(node)?.state !== 'up');
      if (stale.length === 0) return { samples };
    }
    if (performance.now() >= giveUpMs) return { stale };
    await sleep(READ_EVERY_MS);
    options.signal?.throwIfAborted();
  }
}
