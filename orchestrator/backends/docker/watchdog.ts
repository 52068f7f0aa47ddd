import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../node/platform/system';
import { EnvironmentError } from '../../base/errors';
import type { Containers } from './containers';
import { nodeService } from './names';

const EVERY_MS = 1000;
/** The monitor's heartbeat has to be missing this many times running. */
const MISSED_BEATS = 7;

/** Watches a lab's engine, Redis and containers, so that trouble ends a run also while no step is looking. */
export class Watchdog {
  /** Aborted with the trouble, or with the reason of the signal that the watchdog was given. */
  readonly signal: AbortSignal;
  private readonly alarm = new AbortController();
  private readonly ended = new AbortController();
  /** A new object each time, so that a listing from before a change is never held against the state after it. */
  private readonly expected = new Map<string, { readonly who: string; readonly state: string }>([
    ['monitor', { who: 'the monitor', state: 'running' }],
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
    this.keep().catch((error: unknown) => {
      if (!this.ended.signal.aborted)
        this.alarm.abort(error instanceof Error ? error : new EnvironmentError(messageOf(error)));
    });
  }

  /** Without a state, the nodes are not watched. */
  expect(nodes: Iterable<string>, state?: 'running' | 'paused'): void {
    for (const node of nodes) {
      if (state) this.expected.set(nodeService(node), { who: node, state });
      else this.expected.delete(nodeService(node));
    }
  }

  end(): void {
    this.ended.abort();
  }

  private async keep(): Promise<never> {
    for (;;) {
      await sleep(EVERY_MS, undefined, { signal: this.ended.signal });
      const before = [...this.expected];
      const [states, beats] = await Promise.all([this.containers.states(), this.hasHeartbeat()]);
      for (const [service, wanted] of before) {
        const state = states.get(this.containers.nameOf(service));
        if (state === wanted.state || this.expected.get(service) !== wanted) continue;
        const happened = state === 'paused' ? 'was paused' : state === 'running' ? 'was resumed' : 'died';
        throw await this.containers.explain(`${wanted.who} ${happened} unasked`, [service]);
      }
      // Not counted before the first: a lab that is starting has a patience of its own.
      if (beats) this.missedBeats = 0;
      else if (this.missedBeats !== undefined && ++this.missedBeats >= MISSED_BEATS) {
        throw await this.containers.explain('the monitor has stopped writing to Redis', ['monitor']);
      }
    }
  }
}
