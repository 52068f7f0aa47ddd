/** A sender that is late catches up by at most this many datagrams at a time, so that its node stays responsive. */
const MAX_BURST = 100;

/** Schedules `count` numbered datagrams, one in each interval. */
export class Pacer {
  private next = 0;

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
    return this.finished ? Infinity : this.startMs + this.next * this.intervalMs;
  }

  end(): void {
    this.count = this.next;
  }

  sendDue(nowMs: number, send: (sequenceNumber: number) => void): void {
    for (let burst = 0; burst < MAX_BURST && nowMs >= this.deadline; burst++) send(this.next++);
  }
}
