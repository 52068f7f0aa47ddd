import { setTimeout as sleep } from 'node:timers/promises';
import { clockMs } from '../platform/system';
import { logError } from './common/log-error';

const RETRY_MS = 100;

/** Runs a job repeatedly until it is ended. Two runs never overlap. After an error, it waits at least RETRY_MS. */
export class PeriodicTask {
  private isRequested = false;
  private ended = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly intervalMs: number,
    private readonly job: () => Promise<void>,
    private readonly phaseMs = 0,
  ) {}

  /**
   * Runs start at multiples of the interval, so tasks with the same interval and phase run at nearly the same instant.
   */
  async run(): Promise<void> {
    const { intervalMs, phaseMs } = this;
    while (!this.ended) {
      // The added millisecond allows for a timer that fires slightly early.
      const scheduledMs =
        intervalMs && Math.ceil((clockMs() + 1 - phaseMs) / intervalMs) * intervalMs + phaseMs;
      // A run that `runNow` requested replaces the next scheduled one.
      const nextMs = this.isRequested ? clockMs() + intervalMs : scheduledMs;
      this.isRequested = false;
      try {
        await this.job();
      } catch (error) {
        logError(error);
        await sleep(RETRY_MS);
      }
      if (!this.isRequested && intervalMs > 0) await this.sleepUntil(nextMs);
    }
  }

  /** Starts the next run as soon as possible. */
  runNow(): void {
    this.isRequested = true;
    this.wake?.();
  }

  end(): void {
    this.ended = true;
    this.runNow();
  }

  private sleepUntil(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(0, ms - clockMs()));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
