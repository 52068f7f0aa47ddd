// IEN 109 §11: on a source quench a host cuts back its rate until the quenches stop, and then raises it gradually. The
// paper gives no figures, so these are ours.

/** A quench multiplies the interval by this. */
const SLOWDOWN = 2;
/** Each datagram multiplies it by this, so that 14 datagrams undo one quench. */
const RECOVERY = 0.95;
/** The interval never exceeds the one that was asked for by more than this, so that every flow ends. */
export const MAX_BACKOFF_MS = 10_000;

/** The interval between the datagrams of a flow that obeys source quench. */
export class Backoff {
  private currentMs: number;
  private hasSentSinceSlowdown = false;

  constructor(private readonly askedMs: number) {
    this.currentMs = askedMs;
  }

  get intervalMs(): number {
    return this.currentMs;
  }

  onSent(): void {
    this.hasSentSinceSlowdown = true;
    this.currentMs = Math.max(this.askedMs, this.currentMs * RECOVERY);
  }

  /** Returns false if the quench is ignored: nothing has been sent since the last slowdown, so it is about the rate before that. */
  onQuench(): boolean {
    if (!this.hasSentSinceSlowdown) return false;
    this.hasSentSinceSlowdown = false;
    this.currentMs = Math.min(this.askedMs + MAX_BACKOFF_MS, this.currentMs * SLOWDOWN);
    return true;
  }
}
