import { sendCommand, type Exchange } from '../monitor/polls';
import type { FaultsCommand } from '../wire/command';

/** Sees to it that each run of one node holds its latest faults. */
export class Briefing {
  /** The run of the node that was last seen, and whether that has its faults. */
  private bootId: number | undefined;
  private given = false;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly exchange: Exchange,
    /** Undefined if the node is not ready for them. */
    private readonly readFaults: () => Promise<FaultsCommand | undefined>,
  ) {}

  isOwedTo(bootId: number): boolean {
    return !this.given || bootId !== this.bootId;
  }

  /** True if the node has taken them. One at a time, so that older faults never arrive after newer ones. */
  give(bootId?: number): Promise<boolean> {
    const attempt = this.queue.then(async () => {
      this.bootId = bootId ?? this.bootId;
      let given = false;
      try {
        const faults = await this.readFaults();
        return (given = faults !== undefined && (await sendCommand(this.exchange, faults)));
      } finally {
        this.given = given;
      }
    });
    this.queue = attempt.catch(() => {});
    return attempt;
  }
}
