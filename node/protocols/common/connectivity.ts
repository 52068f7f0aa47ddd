import type { Timers } from '../../base/config';

/**
 * The "K out of N" rule of RFC 823 §4.4.2, for anything that is polled.
 *
 * Echoes carry no number and the RFC gives no time-out. Our reading: an echo is answered if any reply
 * arrives before the next echo is due.
 */
export class Connectivity {
  /** Whether each of the latest echoes was answered, the newest last. */
  private readonly answered: boolean[] = [];

  constructor(
    private readonly rule: Pick<Timers, 'down' | 'up'>,
    private up = false,
  ) {}

  /** Taken to be up, without waiting for echoes. */
  assumeUp(): void {
    this.answered.length = 0;
    this.up = true;
  }

  get isUp(): boolean {
    return this.up;
  }

  /** Call just before each echo goes out. True if the state has changed to down. */
  onEcho(): boolean {
    const { down, up } = this.rule;
    const lost = this.up && this.answered.at(-1) === false && this.tally(down.of, false) >= down.count;
    if (lost) this.up = false;
    this.answered.push(false);
    while (this.answered.length > Math.max(down.of, up.of)) this.answered.shift();
    return lost;
  }

  /** True if the state has changed to up. */
  onReply(): boolean {
    if (this.answered.length === 0) return false;
    this.answered[this.answered.length - 1] = true;
    if (this.up || this.tally(this.rule.up.of, true) < this.rule.up.count) return false;
    this.up = true;
    return true;
  }

  /** Known to be down, without waiting for echoes: those answered before count no more. True if that is news. */
  fail(): boolean {
    const wasUp = this.up;
    this.up = false;
    this.answered.length = 0;
    return wasUp;
  }

  private tally(latest: number, answered: boolean): number {
    let count = 0;
    for (let at = Math.max(0, this.answered.length - latest); at < this.answered.length; at++)
      if (this.answered[at] === answered) count++;
    return count;
  }
}

/** Says when a round of echoes is due. */
export class EchoTimer {
  private readonly firstMs: number;
  private lastMs = -Infinity;

  /** `phase`, from 0 to 1, delays the first round: nodes that start together do not poll in step. */
  constructor(
    private readonly timers: Pick<Timers, 'echoMs'>,
    nowMs: number,
    phase: number,
  ) {
    this.firstMs = nowMs + phase * timers.echoMs;
  }

  /** The interval is read each time, as it can be changed in a running gateway. */
  get deadline(): number {
    return this.lastMs === -Infinity ? this.firstMs : this.lastMs + this.timers.echoMs;
  }

  /** A late round puts off the next: catching up would count echoes as lost that had no time to return. */
  fires(nowMs: number): boolean {
    if (nowMs < this.deadline) return false;
    this.lastMs = nowMs;
    return true;
  }
}
