import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../node/management/sample';

const READ_EVERY_MS = 10;

export interface SampleSource {
  /** The clock that stamps the samples. */
  clockMs(): Promise<number>;
  /** Asks for new samples, without waiting for them. */
  request(nodes: readonly string[]): Promise<void>;
  /** When each of them that is up was last sampled. */
  sampledAt(nodes: readonly string[]): Promise<ReadonlyMap<string, number>>;
  read(nodes: readonly string[]): Promise<Samples>;
}

/**
 * Reads until each running node has a sample that was asked for after this call began, so that nothing is
 * judged on the world as it was before a fault. `stale` names those that had none when patience ran out.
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
    const stamps = await source.sampledAt(stale);
    stale = stale.filter((node) => (stamps.get(node) ?? 0) <= beganMs);
    if (stale.length === 0) {
      const samples = await source.read(nodes);
      // One may have gone down since its stamp was read.
      stale = running.filter((node) => samples.get(node)?.state !== 'up');
      if (stale.length === 0) return { samples };
    }
    if (performance.now() >= giveUpMs) return { stale };
    await sleep(READ_EVERY_MS);
    options.signal?.throwIfAborted();
  }
}
