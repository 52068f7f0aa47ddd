// The clock of a netns lab. It runs `speed` times as fast as real time, and reads the same in every process.
import { setTimeout as sleep } from 'node:timers/promises';

/** Node fires a timer at once if its delay is longer than this. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Plain data from which another process makes the same clock. */
export interface ClockSetting {
  readonly speed: number;
  /** One moment, on the machine's monotonic clock and on this clock. */
  readonly monotonicMs: number;
  readonly clockMs: number;
}

/** Unlike `performance.now`, this has the same zero in every process. */
export const monotonicMs = (): number => Number(process.hrtime.bigint()) / 1e6;

export class Clock {
  readonly speed: number;

  constructor(readonly setting: ClockSetting) {
    this.speed = setting.speed;
  }

  /** It starts at the present date, so that captures have plausible times. */
  static start(speed: number): Clock {
    return new Clock({ speed, monotonicMs: monotonicMs(), clockMs: Date.now() });
  }

  now(): number {
    const { setting } = this;
    return setting.clockMs + (monotonicMs() - setting.monotonicMs) * this.speed;
  }

  /** The real time until this clock reads `clockMs`. It is negative if that has passed. */
  realMsUntil(clockMs: number): number {
    return (clockMs - this.now()) / this.speed;
  }

  /** Throws the signal's reason if it is aborted. */
  async sleepUntil(clockMs: number, signal?: AbortSignal): Promise<void> {
    // A timer may fire a little early.
    while (this.now() < clockMs && !signal?.aborted)
      await sleep(Math.min(this.realMsUntil(clockMs), MAX_TIMER_MS), undefined, { signal }).catch(() => {});
    signal?.throwIfAborted();
  }
}
