// A flow that a `send` step has started, and the faults that have affected it.
import { IP_HEADER_BYTES } from '../../../node/wire/ip';
import type { FaultEffects } from '../../faults/effects';
import type { FaultController } from '../../lab/fault-controller';
import type { Lab } from '../../lab/lab';
import type { Topology } from '../../topology/common/topology';
import type { Target } from '../../topology/references';

/** A run of consecutive losses that is less probable than this is not accepted as random loss. */
const MIN_PROBABILITY = 1e-4;

/** The keys of a `send` step that are needed to judge its flow. */
export interface FlowSpec {
  readonly from: string;
  readonly to: Target;
  /** Undefined if the flow runs until the scenario ends. */
  readonly count?: number;
  /** In milliseconds. */
  readonly interval: number;
  readonly size: number;
  readonly protocol: number;
  readonly information: boolean;
  /** If true, source quench can hold datagrams back, so that `interval` is only the shortest time between two. */
  readonly quench?: boolean;
}

export interface Flow {
  readonly id: number;
  readonly send: FlowSpec;
  readonly startMs: number;
  readonly faultHistory: FlowFaultHistory;
}

/** The part of a Session that a FlowFaultHistory reads. */
interface FlowSession {
  readonly topology: Topology;
  readonly lab: Lab;
  readonly faultController: FaultController;
  readonly faults: FaultEffects;
  readonly roundTripMs: number;
  readonly mayOverload: boolean;
}

/** A change of the faults, with what the session knew at that time. */
interface FaultChange {
  readonly changedMs: number;
  readonly isInjection: boolean;
  readonly wasSenderPaused: boolean;
  readonly roundTripMs: number;
  readonly lossChance: number;
  readonly mayOverload: boolean;
}

/**
 * Tracks the faults that may have affected a flow's datagrams. If the last datagrams of a flow are missing, this decides
 * whether they were lost at random or in an outage that has not ended.
 */
export class FlowFaultHistory {
  /** When the latest fault that may have affected the flow was injected. */
  lastInjectionMs = -Infinity;
  private lastSentMs: number;
  /** When the last datagram is sent if none is held back. */
  private readonly plannedEndMs: number;
  /** The changes after `lastSentMs`. They affect the flow if source quench turns out to have prolonged it. */
  private readonly laterChanges: FaultChange[] = [];
  /** The `lossChance` of the faults that affected the flow's latest datagrams. */
  private lossChance: number;
  private mayOverload: boolean;

  /** Create it at the moment when the flow starts. */
  constructor(
    private readonly send: FlowSpec,
    private readonly session: FlowSession,
  ) {
    this.plannedEndMs = session.lab.now() + ((send.count ?? Infinity) - 1) * send.interval;
    this.lastSentMs = this.plannedEndMs;
    this.lossChance = session.faults.lossChance;
    this.mayOverload = session.mayOverload;
  }

  onFaultsChanged(before: FaultEffects, isInjection: boolean): void {
    const { faultController, faults, roundTripMs, mayOverload } = this.session;
    this.record({
      changedMs: faultController.changedMs,
      isInjection,
      wasSenderPaused: before.stateOf(this.send.from) === 'paused',
      roundTripMs,
      lossChance: Math.max(faults.lossChance, before.lossChance),
      mayOverload,
    });
  }

  /** `heldBackMs` is the time by which source quench has held back the sender's latest datagram. */
  onHeldBack(heldBackMs: number, hasEnded: boolean): void {
    const sendingUntilMs = hasEnded ? -Infinity : this.session.lab.now();
    this.lastSentMs = Math.max(this.lastSentMs, this.plannedEndMs + heldBackMs, sendingUntilMs);
    for (const change of this.laterChanges.splice(0)) this.record(change);
  }

  /**
   * Whether an impairment or a full queue may have dropped `lost` consecutive datagrams at random. `earlierLossRatio` is the
   * fraction of the flow that was lost before them.
   */
  mayBeRandomLoss(lost: number, earlierLossRatio: number): boolean {
    const { topology, mayOverload } = this.session;
    const mtu = Math.min(...[...topology.nets.values()].map((net) => net.mtu));
    const fragments = Math.ceil(this.send.size / (mtu - IP_HEADER_BYTES));
    const byImpairment = 1 - (1 - this.lossChance) ** fragments;
    const byOverload = this.mayOverload || mayOverload ? earlierLossRatio : 0;
    return Math.max(byImpairment, byOverload) ** lost >= MIN_PROBABILITY;
  }

  private record(change: FaultChange): void {
    const { changedMs } = change;
    // A sender that was paused sends its overdue datagrams when it resumes, so the flow may end later than planned.
    if (change.wasSenderPaused && this.lastInjectionMs > -Infinity)
      this.lastSentMs = Math.max(this.lastSentMs, changedMs);
    if (changedMs > this.lastSentMs + change.roundTripMs) {
      if (this.send.quench) this.laterChanges.push(change);
      return;
    }
    if (change.isInjection) this.lastInjectionMs = Math.max(this.lastInjectionMs, changedMs);
    this.lossChance = change.lossChance;
    this.mayOverload ||= change.mayOverload;
  }
}
