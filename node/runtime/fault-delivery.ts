import { isDeepStrictEqual } from 'node:util';
import { sendCommand, type Exchange } from '../management/polls';
import type { FaultsCommand } from '../wire/command';

/** Makes sure that each run of one node has the node's latest faults. */
export class FaultDelivery {
  /** The run of the node that was seen last. */
  private bootId: number | undefined;
  /** The faults that this run has acknowledged. Undefined if they have to be sent again. */
  private acknowledged: FaultsCommand | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private queued = 0;

  constructor(
    private readonly exchange: Exchange,
    /** Returns undefined if the node is not ready to receive its faults. */
    private readonly readFaults: () => Promise<FaultsCommand | undefined>,
  ) {}

  /** Whether the run with this boot id still has to be sent its faults. */
  isPendingFor(bootId: number): boolean {
    return this.acknowledged === undefined || bootId !== this.bootId;
  }

  /**
   * Returns true, and marks the faults to be sent again, if the node has other faults than the stored ones.
   *
   * While the lab is leased, only the lease holder ends a pause. The holder may be stopping a paused node, which has to
   * stay silent until it is gone.
   */
  markIfOutdated(stored: FaultsCommand, isLeased: boolean): boolean {
    const { acknowledged } = this;
    if (acknowledged === undefined || this.queued > 0 || isDeepStrictEqual(acknowledged, stored))
      return false;
    if (isLeased && acknowledged.paused && !stored.paused) return false;
    this.acknowledged = undefined;
    return true;
  }

  /**
   * Returns true if the node has acknowledged the `silence` command. The node then counts as paused, so
   * `markIfOutdated` restores its faults when the lease ends.
   */
  silence(): Promise<boolean> {
    return this.enqueue(() => {
      this.acknowledged &&= { ...this.acknowledged, paused: true };
      return sendCommand(this.exchange, { kind: 'silence' });
    });
  }

  /** Reads the node's faults and sends them. Returns true if the node has acknowledged them. */
  deliver(bootId?: number): Promise<boolean> {
    return this.enqueue(async () => {
      this.bootId = bootId ?? this.bootId;
      let delivered: FaultsCommand | undefined;
      try {
        const faults = await this.readFaults();
        if (faults !== undefined && (await sendCommand(this.exchange, faults))) delivered = faults;
        return delivered !== undefined;
      } finally {
        this.acknowledged = delivered;
      }
    });
  }

  /** Sends one command at a time, so that older faults never arrive after newer ones. */
  private enqueue(send: () => Promise<boolean>): Promise<boolean> {
    this.queued++;
    const attempt = this.queue.then(send).finally(() => this.queued--);
    this.queue = attempt.catch(() => {});
    return attempt;
  }
}
