/** A sender that is late catches up by at most this many datagrams at a time, so that its node stays responsive. */
const MAX_BURST = 100;

/** Schedules `count` numbered datagrams, one in each interval. */
export class Pacer {
  private next = 0;
  private heldBackMicroseconds = 0;

  constructor(
    private count: number,
    private readonly intervalMs: number,
    private readonly startMs: number,
  ) {}

  get sent(): number {
    return this.next;
  }

  get finished(): boolean {
    return this.next >= this.count;
  }

  get deadline(): number {
    return this.finished ? Infinity : this.startMs + this.next * this.intervalMs + this.heldBackMs;
  }

  /** The sum of all postponements. It is a whole number of microseconds, as a flow's datagram carries it. */
  get heldBackMs(): number {
    return this.heldBackMicroseconds / 1000;
  }

  /** Makes all the remaining datagrams later by this time. */
  postpone(ms: number): void {
    if (ms > 0) this.heldBackMicroseconds += Math.round(ms * 1000);
  }

  end(): void {
    this.count = this.next;
  }

  sendDue(nowMs: number, send: (sequenceNumber: number) => void): void {
    for (let burst = 0; burst < MAX_BURST && nowMs >= this.deadline; burst++) send(this.next++);
  }
}
