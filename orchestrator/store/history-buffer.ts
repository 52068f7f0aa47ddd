import Denque from 'denque';
import type { Samples } from '../../node/management/sample';
import { historyLimit, type HistoryEntry } from '../../node/management/history';
import type { SampleStore } from '../../node/platform/redis/sample-store';

/**
 * Holds history entries until they can be written. The simulator may pass hours of virtual time in one step, so the
 * buffer drops the entries that the cap in Redis would drop anyway.
 */
export class HistoryBuffer {
  private readonly pending = new Map<string, Denque<HistoryEntry>>();
  private readonly lastClockMs = new Map<string, number>();

  constructor(private readonly nodeCount: number) {}

  /** Adds an entry for each node that is up and has a new sample. */
  add(samples: Samples): void {
    for (const [node, sample] of samples) {
      const { state, sampledAt, clockMs } = sample;
      if (state !== 'up' || clockMs === this.lastClockMs.get(node)) continue;
      this.lastClockMs.set(node, clockMs);
      const entry = { sampledAt, clockMs, counters: sample.counters };
      const entries = this.pending.get(node) ?? new Denque();
      this.pending.set(node, entries);
      if (entries.push(entry) > historyLimit(entry, this.nodeCount)) entries.shift();
    }
  }

  /** Each transaction has one entry of each node, so that none of them blocks Redis for long. */
  async flush(store: SampleStore): Promise<void> {
    while (this.pending.size > 0) {
      const writes = [...this.pending].map(async ([node, entries]) => {
        const entry = entries.shift();
        if (entries.isEmpty()) this.pending.delete(node);
        if (entry) await store.addHistory(node, entry, this.nodeCount);
      });
      await Promise.all(writes);
    }
  }
}
