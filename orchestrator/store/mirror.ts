import { withDistances } from '../../node/management/distances';
import { HISTORY_INTERVAL_MS, MAX_ENTRIES } from '../../node/management/history';
import type { Samples } from '../../node/management/sample';
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { temporaryName } from '../input/schema';
import { hasVirtualClock, type Lab } from '../lab/lab';
import { realMs } from '../lab/speed';
import type { Topology } from '../topology/common/topology';
import type { RedisConnection } from './connection';
import { HistoryBuffer } from './history-buffer';
import { Lease } from './lease';

/** Implements `run --redis`: copies a run's samples, history and traps to the user's own Redis. */
export class Mirror {
  private lastTrap: string | undefined;
  private readonly history: HistoryBuffer;
  /** The `sampledAt` of each node's last copied sample. */
  private readonly copiedAt = new Map<string, number>();
  /** Keeps the copies in order. After one has failed, every later one fails with the same error. */
  private copying: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private isFollowing = false;
  private countFaults = (): number => 0;

  private constructor(
    private readonly connection: RedisConnection,
    private readonly lease: Lease,
    readonly lab: string,
    private readonly nodes: readonly string[],
  ) {
    this.history = new HistoryBuffer(nodes.length);
  }

  /**
   * Replaces the keys of an earlier run. If that run is still going, this one takes another name, unless the user gave
   * the name.
   */
  static async open(
    connection: RedisConnection,
    requestedName: string | undefined,
    topology: Topology,
    backend: string,
  ): Promise<Mirror> {
    let lab = requestedName ?? topology.name;
    const nameTakenError = (by: string): InputError =>
      new InputError(`--redis: ${by} named ${quote(lab)} writes to that Redis; give another with --lab`);
    if ((await connection.withStore(lab, (store) => store.monitor())) !== 'absent')
      throw nameTakenError('a running lab');
    let lease = await Lease.take(connection, lab, 'run');
    if (!(lease instanceof Lease) && requestedName === undefined)
      lease = await Lease.take(connection, (lab = temporaryName(lab)), 'run');
    if (!(lease instanceof Lease)) throw nameTakenError('another run of a lab');
    const nodes = [...topology.nodes.keys()];
    const startedAt = new Date().toISOString();
    try {
      // The renewals in the background hide their errors. This one shows at once if that Redis refuses scripts.
      await lease.renew();
      await connection.withStore(lab, async (store) => {
        await store.clear();
        await store.writeMeta({ topology: topology.name, backend, startedAt, writer: 'run' }, nodes);
      });
    } catch (error) {
      await lease.release();
      throw error;
    }
    return new Mirror(connection, lease, lab, nodes);
  }

  /**
   * Samples the lab once in each second of its own time, until `stopFollowing`. It only reads, so it does not change
   * the run. With a real clock, each sample is copied at once. With a virtual clock, the history waits for `write`.
   */
  follow(lab: Lab, countFaults: () => number): void {
    [this.isFollowing, this.countFaults] = [true, countFaults];
    const sampleEachSecond = (): void => {
      if (!this.isFollowing) return;
      if (hasVirtualClock(lab)) {
        this.history.add(lab.sampleNow(this.nodes));
        // The cap would drop all but the last entries of a long sleep, so those before them are not sampled.
        const skipped = Math.floor((lab.sleepEndMs - lab.now()) / HISTORY_INTERVAL_MS) - MAX_ENTRIES;
        lab.at(lab.now() + Math.max(1, skipped) * HISTORY_INTERVAL_MS, sampleEachSecond);
        return;
      }
      const nextMs = lab.now() + HISTORY_INTERVAL_MS;
      this.enqueue(async () => {
        const samples: Samples = (await lab.storedSamples?.(this.nodes)) ?? new Map();
        this.history.add(samples);
        await this.copy(samples, lab);
        if (this.isFollowing)
          this.timer = setTimeout(sampleEachSecond, realMs(lab, nextMs - lab.now())).unref();
      }).catch(() => {
        // The next `write` reports the error.
      });
    };
    sampleEachSecond();
  }

  /** Call this before the lab is removed or reset, so that the copy ends with the scenario's last samples. */
  async stopFollowing(): Promise<void> {
    this.isFollowing = false;
    clearTimeout(this.timer);
    await this.copying.catch(() => {});
  }

  write(samples: Samples, lab: Lab): Promise<void> {
    return this.enqueue(() => this.copy(samples, lab));
  }

  async close(): Promise<void> {
    await this.stopFollowing();
    await this.lease.release();
  }

  private enqueue(work: () => Promise<void>): Promise<void> {
    return (this.copying = this.copying.then(work));
  }

  private async copy(samples: Samples, lab: Lab): Promise<void> {
    const traps = await lab.traps(this.lastTrap);
    this.lastTrap = traps.at(-1)?.id ?? this.lastTrap;
    // A step's sample may be older than the periodic one that was copied just before it, and no counter may decrease.
    const newer = [...withDistances(samples)].filter(
      ([node, { sampledAt }]) => sampledAt >= (this.copiedAt.get(node) ?? 0),
    );
    for (const [node, { sampledAt }] of newer) this.copiedAt.set(node, sampledAt);
    await this.connection.withStore(this.lab, async (store) => {
      await store.addTraps(traps);
      await this.history.flush(store);
      await Promise.all([
        store.writeFaultCount(this.countFaults()),
        ...newer.map(([node, sample]) => store.write(node, sample)),
      ]);
    });
  }
}
