import type { Samples } from '../../node/management/sample';
import type { Address } from '../../node/wire/address';
import { MAX_PING_ID } from '../../node/wire/command';
import { initialFaults, type ActiveFault, type FaultSnapshot } from '../faults/active-faults';
import type { FaultEffects } from '../faults/effects';
import { FaultController } from '../lab/fault-controller';
import type { Lab } from '../lab/lab';
import type { Target } from '../topology/references';
import { crossingMs, LOSS_TIMEOUT_MS, queuingMs, samplingMs } from '../topology/timing';
import { lookUp, type Topology } from '../topology/topology';
import { Delays, describeDelays, lagMs, LATENCY_MS, SlowMachine, type Delay } from './delays';
import { Exposure } from './exposure';
import type { Job } from './job';
import type { Step } from './load';
import type { ActionOf } from './schema';
import { sendCommand } from './sending';

export interface Flow {
  readonly id: number;
  readonly send: ActionOf<'send'>;
  readonly startMs: number;
  readonly exposure: Exposure;
}

/** A scenario's hold on a lab: its faults, its flows and its time. */
export class Session {
  readonly faultController: FaultController;
  /** By the name of their step. */
  readonly flows = new Map<string, Flow>();
  /** The commands in the background, with their steps; and those that are named, by name. */
  readonly jobs = new Map<Job, Step>();
  readonly namedJobs = new Map<string, Job>();
  /** The flows, named or not. */
  readonly allFlows: Flow[] = [];
  /** What the nodes held as each named step began. */
  readonly marks = new Map<string, Samples>();
  readonly delays: Delays;
  readonly samplingMs: number;
  readonly isRealTime: boolean;
  /** When the step before this one took effect, if that was a fault. */
  faultMs: number | undefined;
  /** When this step began. */
  stepMs = 0;
  /** When the last step that had a verdict ended. */
  judgedMs = 0;
  private readonly crossingMs: number;
  private queuingMs = 0;
  private lastPingId = 0;

  constructor(
    readonly topology: Topology,
    readonly lab: Lab,
    note?: (text: string, entry?: ActiveFault) => void,
    book: FaultSnapshot = initialFaults(topology),
  ) {
    this.faultController = new FaultController(topology, lab, book, note);
    this.delays = new Delays(topology, lab);
    this.faultController.onTimedFault = (fault) => this.delays.onTimedFault(fault);
    this.faultController.onChange = (before, isInjection) => {
      for (const { exposure } of this.flows.values()) exposure.onChange(before, isInjection);
    };
    this.faultController.onHalt = (nodes, how) => {
      for (const job of this.jobs.keys()) if (nodes.includes(job.step.node)) job.onHalt(how);
    };
    this.isRealTime = lab.maxSampleIntervalMs !== undefined;
    this.samplingMs = Math.min(samplingMs(topology), lab.maxSampleIntervalMs ?? Infinity);
    this.crossingMs = crossingMs(topology);
  }

  get faults(): FaultEffects {
    return this.faultController.effects;
  }

  /** From when this step's time counts. */
  get originMs(): number {
    return this.faultMs ?? this.stepMs;
  }

  /** The longest that a datagram which is sent now, and its answer, can take. */
  get roundTripMs(): number {
    return LATENCY_MS + this.thereAndBackMs;
  }

  /** How long to wait for a datagram that is sent now, or its answer, before taking it for lost. */
  get lossTimeoutMs(): number {
    return LOSS_TIMEOUT_MS + this.thereAndBackMs;
  }

  /** Whether an impairment may be holding datagrams back. */
  get isHolding(): boolean {
    return this.faults.addedDelayMs > 0 || this.lab.now() < this.faultController.delayedUntilMs;
  }

  /** Whether the scenario's flows may fill a queue. */
  get mayOverload(): boolean {
    return this.queuingMs > 0 || this.faults.lowestRate < Infinity;
  }

  /** When to give up on what was sent before `sinceMs`, which an impairment may hold though it has healed. */
  lostAtMs(sinceMs: number): number {
    return Math.max(sinceMs, this.faultController.delayedUntilMs) + this.lossTimeoutMs;
  }

  /**
   * Calls `look` once a sample interval, and at `endMs`, until it gives a result. It is told when its
   * look is the last, and has to give one then.
   */
  async pollUntil<T>(endMs: number, look: (last: boolean) => Promise<T | undefined>): Promise<T> {
    for (;;) {
      const startMs = this.lab.now();
      const result = await look(startMs >= endMs);
      if (result !== undefined) return result;
      await this.faultController.waitUntil(Math.min(startMs + this.samplingMs, endMs));
    }
  }

  async send(send: ActionOf<'send'>, name: string | undefined): Promise<void> {
    const id = this.allFlows.length + 1;
    const flow = { id, send, startMs: this.lab.now(), exposure: new Exposure(send, this) };
    this.allFlows.push(flow);
    if (name !== undefined) this.flows.set(name, flow);
    this.queuingMs = queuingMs(
      this.topology,
      this.allFlows.map((each) => each.send),
    );
    await this.lab.command(send.from, sendCommand(id, send, this));
  }

  addJob(step: Step, job: Job): void {
    this.jobs.set(job, step);
    if (step.name !== undefined) this.namedJobs.set(step.name, job);
  }

  /** The delays in the network since the last verdict. A `restart` delays nothing that follows it, as that waits. */
  recentDelays(): Delay[] {
    return this.delays
      .since(this.judgedMs)
      .filter(({ kind, fault }) => kind !== 'orchestrator' && fault?.kind !== 'restart');
  }

  /**
   * For a step that has failed: throws SlowMachine if that was the machine's doing. `passesWith` says whether the step
   * passes when it is allowed as much more time as the recent delays, and `more`, have cost.
   */
  async excuse(
    passesWith: (slackMs: number) => Promise<boolean>,
    more: readonly Delay[] = [],
  ): Promise<void> {
    if (!this.isRealTime) return;
    await this.sampleAllOnTime();
    const delays = [...this.recentDelays(), ...more];
    const slackMs = lagMs(delays);
    if (slackMs >= LATENCY_MS && (await passesWith(slackMs))) throw new SlowMachine(describeDelays(delays));
  }

  nextPingId(): number {
    return (this.lastPingId = (this.lastPingId % MAX_PING_ID) + 1);
  }

  /** A gateway has several addresses: this takes the first that no cut touches, if there is one. */
  addressOf(target: Target): Address {
    if (typeof target !== 'string') return target;
    const { attachments } = lookUp(this.topology.nodes, target);
    return (attachments.find(({ net }) => !this.faults.isPartlyCut(target, net.name)) ?? attachments[0])
      .address;
  }

  running(nodes: Iterable<string>): string[] {
    return [...new Set(nodes)].filter((node) => this.faults.isRunning(node));
  }

  sampleAll(): Promise<Samples> {
    return this.lab.sample([...this.topology.nodes.keys()]);
  }

  /** As `sampleAll`, but it throws if any node has stalled for too long. */
  async sampleAllOnTime(): Promise<Samples> {
    const samples = await this.sampleAll();
    this.delays.throwIfDecisive();
    return samples;
  }

  private get thereAndBackMs(): number {
    return 2 * (this.crossingMs + this.faults.addedDelayMs + this.queuingMs);
  }
}
