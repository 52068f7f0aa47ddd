// Records the delays that a slow or busy machine causes in a real-time run, and decides when they make a verdict invalid.
import { formatDuration } from '../../input/quantity';
import type { TimedFault } from '../../lab/fault-controller';
import type { Lab, StallCause } from '../../lab/lab';
import { SlowMachine } from '../../lab/slow-machine';
import type { Topology } from '../../topology/common/topology';
import { Detection } from '../../topology/detection';
import { describeProgramDelay, ProgramDelays } from './program-delays';

/** How long a sample or a command normally takes. No time is known more exactly than this, unless a node recorded it. */
export const LATENCY_MS = 50;
const MAX_LISTED_DELAYS = 3;

export { SlowMachine };

export interface Delay {
  /** `node`, `orchestrator`: that process was not scheduled. `overrun`: a timed fault lasted longer than it should. */
  readonly kind: 'node' | 'orchestrator' | 'overrun';
  /** The name of the node that was not scheduled. */
  readonly node?: string;
  /** Set if it was real programs that lost the time. */
  readonly cause?: StallCause;
  /** The fault that overran. */
  readonly fault?: TimedFault;
  readonly ms: number;
  readonly endMs: number;
  readonly text: string;
}

/** A fault that ends by starting a node always overruns, because a start takes time on any machine. */
const endsByStarting = ({ fault }: Delay): boolean => ['kill', 'stop', 'restart'].includes(fault?.kind ?? '');

export const totalMs = (delays: readonly Delay[]): number => delays.reduce((sum, { ms }) => sum + ms, 0);

/** Describes the few longest delays. */
export const describeDelays = (delays: readonly Delay[]): string =>
  [...new Set(delays.toSorted((a, b) => b.ms - a.ms).map(({ text }) => text))]
    .slice(0, MAX_LISTED_DELAYS)
    .join('; ');

/** The most by which these delays can have postponed an event. Nodes stall in parallel, so only the worst node counts. */
export function lagMs(delays: readonly Delay[]): number {
  const byNode = new Map<string | undefined, number>();
  for (const { kind, node, ms } of delays)
    if (kind === 'node') byNode.set(node, (byNode.get(node) ?? 0) + ms);
  return Math.max(0, ...byNode.values()) + totalMs(delays.filter(({ kind }) => kind !== 'node'));
}

/** The delays of one run. A lab with a virtual clock has none. */
export class Delays {
  readonly detection: Detection;
  private readonly all: Delay[] = [];
  private readonly programs: ProgramDelays;
  /** Each node's recent stalls that were long enough for it to miss an echo. */
  private readonly recentStalls = new Map<string, Delay[]>();
  /** Describes a delay that was long enough to change what the gateways did, if there has been one. */
  private invalidatingDelay: string | undefined;

  constructor(
    topology: Topology,
    private readonly lab: Lab,
  ) {
    this.detection = new Detection(topology);
    this.programs = new ProgramDelays(topology, this.detection);
  }

  onTimedFault(fault: TimedFault): void {
    const { askedMs, lastedMs, endMs } = fault;
    if (this.lab.capabilities.virtualClock || lastedMs <= askedMs) return;
    const text = `${fault.text} lasted ${formatDuration(Math.round(lastedMs))} instead of ${formatDuration(askedMs)}`;
    const delay: Delay = { kind: 'overrun', fault, ms: lastedMs - askedMs, endMs, text };
    this.all.push(delay);
    const { echoMs, noticeMs } = this.detection.quickest;
    const couldBeNoticed = askedMs < noticeMs && lastedMs > noticeMs - echoMs;
    if (couldBeNoticed && !fault.degradesOnly && this.isLongOverrun(delay))
      this.invalidatingDelay ??= `${text}, which is long enough for a neighbor to be declared down`;
  }

  /** The delays that ended after `ms`. A node's stall is known only once the node has been sampled. */
  since(ms: number): Delay[] {
    this.collect();
    const ofPrograms = this.programs
      .since(ms)
      .map((delay): Delay => ({ ...delay, kind: 'node', text: describeProgramDelay(delay) }));
    return [...this.all.filter(({ endMs }) => endMs > ms), ...ofPrograms];
  }

  /** Throws SlowMachine if routers may have dropped a neighbor because of a delay, and have not been seen to recover. */
  throwIfProgramsWereSilent(hasFailed: boolean): void {
    this.collect();
    const silence = this.programs.takeSilence(hasFailed);
    if (silence !== undefined) throw new SlowMachine(silence);
  }

  /** Call this when all routes have been seen to be right. */
  onConverged(): void {
    this.collect();
    this.programs.forgetSilences();
  }

  /** Throws SlowMachine if a delay was long enough to change what the gateways did. Each such delay is thrown once. */
  throwIfRunIsInvalid(): void {
    this.collect();
    const { invalidatingDelay } = this;
    this.invalidatingDelay = undefined;
    if (invalidatingDelay !== undefined) throw new SlowMachine(invalidatingDelay);
  }

  /** Throws SlowMachine if a fault overran badly. Call it for a failure on which the effect of that cannot be calculated. */
  throwIfOverranSince(ms: number): void {
    const overruns = this.since(ms).filter((delay) => this.isLongOverrun(delay));
    if (overruns.length > 0) throw new SlowMachine(describeDelays(overruns));
  }

  private isLongOverrun(delay: Delay): boolean {
    return delay.kind === 'overrun' && !endsByStarting(delay) && delay.ms >= this.detection.quickest.echoMs;
  }

  private collect(): void {
    for (const { node, endMs, cause, ...stall } of this.lab.takeStalls?.() ?? []) {
      // The part of a stall before time 0 does not affect the scenario.
      const ms = Math.min(stall.ms, endMs);
      if (ms <= 0) continue;
      if (cause !== undefined && (node !== undefined || cause === 'all-programs')) {
        this.programs.add({ node, ms, endMs }, cause);
        continue;
      }
      const text = `${node ?? (cause ? 'the lab process' : 'the orchestrator')} was not scheduled for ${formatDuration(Math.round(ms))}`;
      const delay: Delay = { kind: node === undefined ? 'orchestrator' : 'node', node, ms, endMs, text };
      this.all.push(delay);
      if (node !== undefined) this.countMissedEchoes(node, delay);
    }
  }

  /** A node can miss as many echoes in several short stalls as in one long stall, so recent stalls are added up. */
  private countMissedEchoes(node: string, stall: Delay): void {
    const { echoMs, noticeMs, windowMs } = this.detection.of(node);
    if (stall.ms < echoMs) return;
    const earlier = this.recentStalls.get(node) ?? [];
    const stalls = [...earlier.filter(({ endMs }) => endMs - echoMs > stall.endMs - windowMs), stall];
    this.recentStalls.set(node, stalls);
    const echoes = stalls.reduce((sum, { ms }) => sum + Math.floor(ms / echoMs), 0);
    if (echoes * echoMs >= noticeMs)
      this.invalidatingDelay ??= `${describeDelays(stalls)}, and a node that is silent for ${formatDuration(noticeMs)} is declared down`;
  }
}
