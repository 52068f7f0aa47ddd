import { setTimeout as sleep } from 'node:timers/promises';
import type { Samples } from '../../node/monitor/sample';

const READ_EVERY_MS = 10;

export interface SampleSource {
  /** The clock that stamps the samples. */
  clockMs(): Promise<number>;
  /** Asks for new samples, without waiting for them. */
  request(nodes: readonly string[]): Promise<void>;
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
    readonly patienceMs: number;
    readonly signal?: AbortSignal;
  },
): Promise<{ samples: Samples } | { stale: string[] }> {
  const beganMs = await source.clockMs();
  await source.request(nodes);
  const giveUpMs = performance.now() + options.patienceMs;
  const samples = new Map(await source.read(nodes));
  for (;;) {
    const stale = [...samples]
      .filter(
        ([node, { state, sampledAt }]) =>
          options.running.has(node) && !(state === 'up' && sampledAt > beganMs),
      )
      .map(([node]) => node);
    if (stale.length === 0) return { samples };
    if (performance.now() >= giveUpMs) return { stale };
    await sleep(READ_EVERY_MS);
    options.signal?.throwIfAborted();
    for (const [node, sample] of await source.read(stale)) samples.set(node, sample);
  }
}
