import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../../node/platform/system';
import { EnvironmentError } from '../../../base/errors';
import type { Containers } from './containers';

const CHECK_INTERVAL_MS = 1000;
/** The monitor counts as failed when its heartbeat is missing in this many consecutive checks. */
const MISSED_BEATS = 7;

/**
 * Checks a lab's engine, Redis and containers every second, so that a failure ends the run even while no step is
 * sampling.
 */
export class Watchdog {
  /** Aborted with the error that the watchdog found, or with the reason of the outer signal. */
  readonly signal: AbortSignal;
  private readonly alarm = new AbortController();
  private readonly ended = new AbortController();
  /**
   * The expected state of each service. Every change stores a new object, so that a check can tell that its listing of
   * the containers is older than the change.
   */
  private readonly expected = new Map<string, { readonly who: string; readonly states: readonly string[] }>([
    ['monitor', { who: 'the monitor', states: ['running'] }],
  ]);
  private missedBeats: number | undefined;

  constructor(
    private readonly containers: Containers,
    private readonly hasHeartbeat: () => Promise<boolean>,
    outer: AbortSignal | undefined,
  ) {
    this.signal = this.alarm.signal;
    if (outer?.aborted) this.alarm.abort(outer.reason);
    outer?.addEventListener('abort', () => this.alarm.abort(outer.reason), { signal: this.ended.signal });
    this.watch().catch((error: unknown) => {
      if (!this.ended.signal.aborted)
        this.alarm.abort(error instanceof Error ? error : new EnvironmentError(messageOf(error)));
    });
  }

  /** Sets the state that these nodes should be in. Without a state, they are not checked. */
  expect(nodes: Iterable<string>, state?: 'running' | 'paused'): void {
    for (const node of nodes) {
      const [own = '', ...others] = this.containers.servicesOf(node);
      for (const service of [own, ...others]) this.expected.delete(service);
      if (state === undefined) continue;
      this.expected.set(own, { who: node, states: [state] });
      // The user may have paused or unpaused the node's container alone, so its kernel container only has to be alive.
      for (const service of others) this.expected.set(service, { who: node, states: ['running', 'paused'] });
    }
  }

  end(): void {
    this.ended.abort();
  }

  private async watch(): Promise<never> {
    for (;;) {
      await sleep(CHECK_INTERVAL_MS, undefined, { signal: this.ended.signal });
      const before = [...this.expected];
      const [states, beats] = await Promise.all([this.containers.states(), this.hasHeartbeat()]);
      for (const [service, wanted] of before) {
        const state = states.get(this.containers.nameOf(service));
        if (wanted.states.includes(state ?? '') || this.expected.get(service) !== wanted) continue;
        const happened = state === 'paused' ? 'was paused' : state === 'running' ? 'was resumed' : 'died';
        throw await this.containers.diagnose(`${wanted.who} ${happened} unexpectedly`, [service]);
      }
      // Missed heartbeats count only after the first heartbeat, because a starting lab has its own timeout.
      if (beats) this.missedBeats = 0;
      else if (this.missedBeats !== undefined && ++this.missedBeats >= MISSED_BEATS) {
        throw await this.containers.diagnose('the monitor has stopped writing to Redis', ['monitor']);
      }
    }
  }
}
