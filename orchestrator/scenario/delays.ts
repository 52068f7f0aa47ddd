// What a slow machine did to a run in real time, and whether a verdict can stand in spite of it.
import { EnvironmentError } from '../base/errors';
import { formatDuration } from '../input/quantity';
import type { TimedFault } from '../lab/fault-controller';
import type { Lab } from '../lab/lab';
import { Detection } from '../topology/detection';
import type { Topology } from '../topology/topology';

/** What a sample or a command ordinarily takes. No time is known more closely, unless a node has noted it. */
export const LATENCY_MS = 50;
const MAX_NAMED = 3;

const REMEDY =
  'Run it on a less busy machine, give it slower timers (such as "timers: { echo: 1s }") and longer times, or use "--backend sim".';

/** The run has no verdict. */
export class SlowMachine extends EnvironmentError {
  override readonly name = 'SlowMachineError';

  constructor(cause: string) {
    super(`this machine was too slow to judge the scenario: ${cause}.\n${REMEDY}`);
  }
}

export interface Delay {
  /** A node or the orchestrator did not run, or a timed fault lasted too long. */
  readonly kind: 'node' | 'orchestrator' | 'overrun';
  /** The node's name, if it is one. */
  readonly node?: string;
  readonly fault?: TimedFault;
  readonly ms: number;
  readonly endMs: number;
  readonly text: string;
}

/** A fault that ends by starting a container always overruns, however fast the machine. */
const endsByStarting = ({ fault }: Delay): boolean => ['kill', 'stop', 'restart'].includes(fault?.kind ?? '');

export const totalMs = (delays: readonly Delay[]): number => delays.reduce((sum, { ms }) => sum + ms, 0);

/** The longest few, in words. */
export const describeDelays = (delays: readonly Delay[]): string =>
  delays
    .toSorted((a, b) => b.ms - a.ms)
    .slice(0, MAX_NAMED)
    .map(({ text }) => text)
    .join('; ');

/** How much later these delays can have made anything happen. Nodes that stall together hold it up only once. */
export function lagMs(delays: readonly Delay[]): number {
  const byNode = new Map<string, number>();
  for (const { node, ms } of delays) if (node !== undefined) byNode.set(node, (byNode.get(node) ?? 0) + ms);
  return Math.max(0, ...byNode.values()) + totalMs(delays.filter(({ node }) => node === undefined));
}

/** A run's delays. Where time is virtual there are none. */
export class Delays {
  readonly detection: Detection;
  private readonly all: Delay[] = [];
  /** Of each node: its latest stalls, in which it may have missed echoes. */
  private readonly missed = new Map<string, Delay[]>();
  /** Why no verdict can stand. */
  private decisive: string | undefined;

  constructor(
    topology: Topology,
    private readonly lab: Lab,
  ) {
    this.detection = new Detection(topology);
  }

  onTimedFault(fault: TimedFault): void {
    const { askedMs, lastedMs, endMs } = fault;
    if (this.lab.takeStalls === undefined || lastedMs <= askedMs) return;
    const text = `${fault.text} lasted ${formatDuration(Math.round(lastedMs))} instead of ${formatDuration(askedMs)}`;
    const delay: Delay = { kind: 'overrun', fault, ms: lastedMs - askedMs, endMs, text };
    this.all.push(delay);
    const { echoMs, noticeMs } = this.detection.quickest;
    const couldBeNoticed = askedMs < noticeMs && lastedMs > noticeMs - echoMs;
    if (couldBeNoticed && fault.kind !== 'impair' && this.isLongOverrun(delay))
      this.decisive ??= `${text}, which is long enough for a neighbor to be declared down`;
  }

  /** Those that ended after that time, as far as the samples so far show. */
  since(ms: number): Delay[] {
    this.collect();
    return this.all.filter(({ endMs }) => endMs > ms);
  }

  /** Throws, once, if a delay was long enough to change what the gateways did. */
  throwIfDecisive(): void {
    this.collect();
    const { decisive } = this;
    this.decisive = undefined;
    if (decisive !== undefined) throw new SlowMachine(decisive);
  }

  /** For a failure that depends on how long faults lasted, in a way that is not known. */
  throwIfOverranSince(ms: number): void {
    const overruns = this.since(ms).filter((delay) => this.isLongOverrun(delay));
    if (overruns.length > 0) throw new SlowMachine(describeDelays(overruns));
  }

  private isLongOverrun(delay: Delay): boolean {
    return delay.kind === 'overrun' && !endsByStarting(delay) && delay.ms >= this.detection.quickest.echoMs;
  }

  private collect(): void {
    for (const { node, endMs, ...stall } of this.lab.takeStalls?.() ?? []) {
      // What came before the scenario began is not its concern.
      const ms = Math.min(stall.ms, endMs);
      if (ms <= 0) continue;
      const text = `${node ?? 'the orchestrator'} was not scheduled for ${formatDuration(Math.round(ms))}`;
      const delay: Delay = { kind: node === undefined ? 'orchestrator' : 'node', node, ms, endMs, text };
      this.all.push(delay);
      if (node !== undefined) this.countMissedEchoes(node, delay);
    }
  }

  /** Several stalls in a row can cost as many echoes as one long one. */
  private countMissedEchoes(node: string, stall: Delay): void {
    const { echoMs, noticeMs, windowMs } = this.detection.of(node);
    if (stall.ms < echoMs) return;
    const earlier = this.missed.get(node) ?? [];
    const stalls = [...earlier.filter(({ endMs }) => endMs - echoMs > stall.endMs - windowMs), stall];
    this.missed.set(node, stalls);
    const echoes = stalls.reduce((sum, { ms }) => sum + Math.floor(ms / echoMs), 0);
    if (echoes * echoMs >= noticeMs)
      this.decisive ??= `${describeDelays(stalls)}, and a node that is silent for ${formatDuration(noticeMs)} is declared down`;
  }
}
