// The faults that a flow has met. They tell the loss of its last datagrams by chance from an outage that has not ended.
import { IP_HEADER_BYTES } from '../../node/wire/ip';
import type { FaultEffects } from '../faults/effects';
import type { ActionOf } from './schema';
import type { Session } from './session';

/** Losses in a row that are less likely than this are not taken for chance. */
const MIN_CHANCE = 1e-4;

export class Exposure {
  /** When the latest fault was injected that a datagram of the flow may have met. */
  injectedMs = -Infinity;
  private lastSentMs: number;
  /** Of the faults that its latest datagrams have met, as in `Effects`. */
  private lossChance: number;
  private mayOverload: boolean;

  /** To be made as the flow starts. */
  constructor(
    private readonly send: ActionOf<'send'>,
    private readonly session: Session,
  ) {
    this.lastSentMs = session.lab.now() + ((send.count ?? Infinity) - 1) * send.interval;
    this.lossChance = session.faults.lossChance;
    this.mayOverload = session.mayOverload;
  }

  onChange(before: FaultEffects, isInjection: boolean): void {
    const { faultController, faults, roundTripMs, mayOverload } = this.session;
    const { changedMs } = faultController;
    // A sender that was paused catches up now.
    if (before.stateOf(this.send.from) === 'paused' && this.injectedMs > -Infinity)
      this.lastSentMs = Math.max(this.lastSentMs, changedMs);
    if (changedMs > this.lastSentMs + roundTripMs) return;
    if (isInjection) this.injectedMs = changedMs;
    this.lossChance = Math.max(faults.lossChance, before.lossChance);
    this.mayOverload ||= mayOverload;
  }

  /** Whether so many datagrams in a row may have been lost at random. `lostShare` is that of the flow before them. */
  isChance(lost: number, lostShare: number): boolean {
    const { topology, mayOverload } = this.session;
    const mtu = Math.min(...[...topology.nets.values()].map((net) => net.mtu));
    const fragments = Math.ceil(this.send.size / (mtu - IP_HEADER_BYTES));
    const byImpairment = 1 - (1 - this.lossChance) ** fragments;
    const byOverload = this.mayOverload || mayOverload ? lostShare : 0;
    return Math.max(byImpairment, byOverload) ** lost >= MIN_CHANCE;
  }
}
