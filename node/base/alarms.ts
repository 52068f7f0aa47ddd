/** A deadline that is set seldom, and that its agenda keeps track of. */
export class Alarm {
  private dueMs = Infinity;

  constructor(private readonly onChange: () => void) {}

  /** Infinity for never. */
  get ms(): number {
    return this.dueMs;
  }

  set ms(dueMs: number) {
    if (dueMs === this.dueMs) return;
    this.dueMs = dueMs;
    this.onChange();
  }
}

/** The earliest of several deadlines. A node is asked for its next after every datagram, and most of them seldom move. */
export class AlarmSet {
  private firstMs = Infinity;
  private readonly alarms: Alarm[] = [];

  get earliestMs(): number {
    return this.firstMs;
  }

  alarm(): Alarm {
    const alarm = new Alarm(() => this.review());
    this.alarms.push(alarm);
    return alarm;
  }

  private review(): void {
    this.firstMs = Infinity;
    for (const { ms } of this.alarms) this.firstMs = Math.min(this.firstMs, ms);
  }
}
