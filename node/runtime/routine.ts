import { setTimeout as sleep } from 'node:timers/promises';
import { clockMs, log, messageOf } from '../platform/system';

const RETRY_MS = 100;
const COMPLAIN_EVERY_MS = 10_000;

/** A job that is done until it is ended, never two at once, and again soon after it fails. */
export class Routine {
  private hurried = false;
  private ended = false;
  private wake: (() => void) | undefined;

  constructor(
    private readonly intervalMs: number,
    private readonly job: () => Promise<void>,
    private readonly phaseMs = 0,
  ) {}

  /** Rounds fall on multiples of the interval, so that routines of one interval and phase run at nearly one instant. */
  async run(): Promise<void> {
    const { intervalMs, phaseMs } = this;
    while (!this.ended) {
      // The added millisecond allows for a timer that fires a little early.
      const turnMs = intervalMs && Math.ceil((clockMs() + 1 - phaseMs) / intervalMs) * intervalMs + phaseMs;
      // A round that was asked for stands in for the next in turn.
      const nextMs = this.hurried ? clockMs() + intervalMs : turnMs;
      this.hurried = false;
      try {
        await this.job();
      } catch (error) {
        logError(error);
        await sleep(RETRY_MS);
      }
      if (!this.hurried && intervalMs > 0) await this.restUntil(nextMs);
    }
  }

  /** Has a new round begin as soon as it can. */
  hurry(): void {
    this.hurried = true;
    this.wake?.();
  }

  end(): void {
    this.ended = true;
    this.hurry();
  }

  private restUntil(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(0, ms - clockMs()));
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

/** When each trouble was last logged: one that lasts would otherwise fill the log. */
const complaints = new Map<string, number>();

export function logError(error: unknown): void {
  const message = messageOf(error);
  for (const [old, atMs] of complaints) if (clockMs() - atMs > COMPLAIN_EVERY_MS) complaints.delete(old);
  if (complaints.has(message)) return;
  complaints.set(message, clockMs());
  log(message);
}
