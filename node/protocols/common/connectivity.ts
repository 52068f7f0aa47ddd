import type { Timers } from '../../base/config';

/**
 * The "K out of N" rule of RFC 823 §4.4.2, for anything that is polled.
 *
 * Echoes have no sequence number, and the RFC gives no timeout. We count an echo as answered if any reply
 * arrives before the next echo is due.
 */
export class Connectivity {
  /** Whether each of the latest echoes was answered. The newest is last. */
  private readonly answered: boolean[] = [];

  constructor(
    private readonly rule: Pick<Timers, 'down' | 'up'>,
    private up = false,
  ) {}

  /** Sets the state to up, without waiting for echoes. */
  assumeUp(): void {
    this.answered.length = 0;
    this.up = true;
  }

  get isUp(): boolean {
    return this.up;
  }

  /** Call just before each echo is sent. Returns true if the state has changed to down. */
  onEcho(): boolean {
    const { down, up } = this.rule;
    const wentDown =
      this.up && this.answered.at(-1) === false && this.countLatest(down.of, false) >= down.count;
    if (wentDown) this.up = false;
    this.answered.push(false);
    while (this.answered.length > Math.max(down.of, up.of)) this.answered.shift();
    return wentDown;
  }

  /** Returns true if the state has changed to up. */
  onReply(): boolean {
    if (this.answered.length === 0) return false;
    this.answered[this.answered.length - 1] = true;
    if (this.up || this.countLatest(this.rule.up.of, true) < this.rule.up.count) return false;
    this.up = true;
    return true;
  }

  /** Sets the state to down, and forgets the echoes that were answered. Returns true if the state was up. */
  fail(): boolean {
    const wasUp = this.up;
    this.up = false;
    this.answered.length = 0;
    return wasUp;
  }

  private countLatest(latest: number, answered: boolean): number {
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

  /** `phase`, from 0 to 1, delays the first round, so that nodes that start together do not poll at the same time. */
  constructor(
    private readonly timers: Pick<Timers, 'echoMs'>,
    nowMs: number,
    phase: number,
  ) {
    this.firstMs = nowMs + phase * timers.echoMs;
  }

  /** The interval is read each time, because XNET can change it in a running gateway. */
  get deadline(): number {
    return this.lastMs === -Infinity ? this.firstMs : this.lastMs + this.timers.echoMs;
  }

  /**
   * Returns true if a round is due, and then starts the next interval. A late round delays the next round too.
   * Catching up would count echoes as lost although their replies had no time to arrive.
   */
  fires(nowMs: number): boolean {
    if (nowMs < this.deadline) return false;
    this.lastMs = nowMs;
    return true;
  }
}
