import { isDeepStrictEqual } from 'node:util';
import { sendCommand, type Exchange } from '../management/polls';
import type { FaultsCommand } from '../wire/command';

/** Sees to it that each run of one node holds its latest faults. */
export class Briefing {
  /** The run of the node that was last seen. */
  private bootId: number | undefined;
  /** The faults that this run has acknowledged; undefined if it has to be given them again. */
  private held: FaultsCommand | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private queued = 0;

  constructor(
    private readonly exchange: Exchange,
    /** Undefined if the node is not ready for them. */
    private readonly readFaults: () => Promise<FaultsCommand | undefined>,
  ) {}

  isOwedTo(bootId: number): boolean {
    return this.held === undefined || bootId !== this.bootId;
  }

  /**
   * True if the node holds other faults than these, and so is owed them from now on. While the lab is leased, only
   * the holder ends a pause: a paused node that it is stopping has to stay silent.
   */
  markIfOutdated(stored: FaultsCommand, isLeased: boolean): boolean {
    const { held } = this;
    if (held === undefined || this.queued > 0 || isDeepStrictEqual(held, stored)) return false;
    if (isLeased && held.paused && !stored.paused) return false;
    this.held = undefined;
    return true;
  }

  /** True if the node has fallen silent. It then counts as paused, and so is given its faults when the lease ends. */
  silence(): Promise<boolean> {
    return this.inTurn(() => {
      this.held &&= { ...this.held, paused: true };
      return sendCommand(this.exchange, { kind: 'silence' });
    });
  }

  /** True if the node has taken them. */
  give(bootId?: number): Promise<boolean> {
    return this.inTurn(async () => {
      this.bootId = bootId ?? this.bootId;
      let taken: FaultsCommand | undefined;
      try {
        const faults = await this.readFaults();
        if (faults !== undefined && (await sendCommand(this.exchange, faults))) taken = faults;
        return taken !== undefined;
      } finally {
        this.held = taken;
      }
    });
  }

  /** One at a time, so that older faults never arrive after newer ones. */
  private inTurn(send: () => Promise<boolean>): Promise<boolean> {
    this.queued++;
    const attempt = this.queue.then(send).finally(() => this.queued--);
    this.queue = attempt.catch(() => {});
    return attempt;
  }
}
