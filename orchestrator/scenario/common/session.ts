import { randomInt } from 'node:crypto';
import type { Samples } from '../../../node/management/sample';
import type { Address } from '../../../node/wire/address';
import { MAX_PING_ID } from '../../../node/wire/command';
import { initialFaults, type ActiveFault, type FaultSnapshot } from '../../faults/active-faults';
import type { FaultEffects } from '../../faults/effects';
import { FaultController } from '../../lab/fault-controller';
import type { Lab } from '../../lab/lab';
import { unusedFlowId, unusedId } from '../../lab/traffic';
import { lookUp, type Topology } from '../../topology/common/topology';
import type { Target } from '../../topology/references';
import {
  crossingMs,
  LOSS_TIMEOUT_MS,
  mayExceedFlowControl,
  queuingMs,
  samplingMs,
} from '../../topology/timing';
import { Captures } from '../captures/captures';
import { Delays, describeDelays, lagMs, LATENCY_MS, SlowMachine, type Delay } from './delays';
import { FlowFaultHistory, type Flow, type FlowSpec } from './flow';
import type { Job } from './job';
import { StepPace } from './step-pace';
import { notRunning, type Verdict } from './verdict';

/** A command that runs in the background, with the line and the text of the step that started it. */
export interface BackgroundJob {
  readonly job: Job;
  readonly line: number;
  readonly text: string;
}

/** The state that the steps of one scenario share: the lab, the active faults, the flows, the jobs and the timing. */
export class Session {
  readonly faultController: FaultController;
  readonly allFlows: Flow[] = [];
  /** The flows whose steps have a name, by that name. */
  readonly namedFlows = new Map<string, Flow>();
  readonly backgroundJobs: BackgroundJob[] = [];
  /** The background jobs whose steps have a name, by that name. */
  readonly namedJobs = new Map<string, Job>();
  /** The samples of all nodes at the start of a named step, by that name. `since` counts from them. */
  readonly baselines = new Map<string, Samples>();
  readonly captures = new Captures();
  readonly delays: Delays;
  readonly pace: StepPace;
  /** The time between two samples of a condition. */
  readonly samplingMs: number;
  readonly isRealTime: boolean;
  /** If the previous step was a fault: when that fault took effect. */
  faultMs: number | undefined;
  /** The id of the latest fault that the scenario has given time to take effect. */
  awaitedFaultId: number;
  /** When the current step began. */
  stepStartMs = 0;
  /** When the latest step that had a verdict ended. */
  lastVerdictMs = 0;
  private readonly crossingMs: number;
  private queuingMs = 0;
  private offeredFlows: readonly Pick<FlowSpec, 'size' | 'interval' | 'count'>[] = [];
  private lastPingId = 0;

  /** `onEvent` is called when a fault heals or flaps by itself. `activeFaults` are the faults that the lab already has. */
  constructor(
    readonly topology: Topology,
    readonly lab: Lab,
    onEvent?: (text: string, fault?: ActiveFault) => void,
    activeFaults: FaultSnapshot = lab.past?.faults ?? initialFaults(topology),
  ) {
    this.isRealTime = !lab.capabilities.virtualClock;
    this.faultController = new FaultController(topology, lab, activeFaults, onEvent);
    this.awaitedFaultId = activeFaults.lastId;
    this.delays = new Delays(topology, lab);
    this.pace = new StepPace(topology, lab, this.delays);
    this.faultController.onTimedFault = (fault) => this.delays.onTimedFault(fault);
    this.faultController.onChange = (before, isInjection) => {
      for (const { faultHistory } of this.namedFlows.values())
        faultHistory.onFaultsChanged(before, isInjection);
    };
    this.faultController.onHalt = (nodes, how) => {
      for (const { job } of this.backgroundJobs) {
        if (nodes.includes(job.spec.node)) job.onHalt(how);
        if (this.whyCannotExec(job.spec.node)) job.onDisturbed();
      }
    };
    this.samplingMs = Math.min(samplingMs(topology), lab.maxSampleIntervalMs ?? Infinity);
    this.crossingMs = crossingMs(topology);
    this.updateQueuing();
    // A paused node does not report the pings that it remembers, so their ids are avoided by chance.
    if (lab.past) this.lastPingId = randomInt(MAX_PING_ID);
  }

  get faults(): FaultEffects {
    return this.faultController.effects;
  }

  /** The time from which the current step's `within` or `holds` counts: the fault just before it, or else its own start. */
  get originMs(): number {
    return this.faultMs ?? this.stepStartMs;
  }

  /** The longest time that a datagram sent now and its answer can take together. */
  get roundTripMs(): number {
    return LATENCY_MS + this.networkRoundTripMs;
  }

  /** How long to wait for a datagram sent now, or for its answer, before counting it as lost. */
  get lossTimeoutMs(): number {
    return LOSS_TIMEOUT_MS + this.networkRoundTripMs;
  }

  /** Whether an impairment may still be delaying datagrams. That can be so for a while after it has healed. */
  get mayHaveDelayedDatagrams(): boolean {
    return this.faults.addedDelayMs > 0 || this.lab.now() < this.faultController.delayedUntilMs;
  }

  /** Whether the scenario's flows may fill a queue, or be refused by an `arpanet`'s flow control. */
  get mayOverload(): boolean {
    const { lowestRate, addedDelayMs } = this.faults;
    return (
      this.queuingMs > 0 ||
      lowestRate < Infinity ||
      mayExceedFlowControl(this.topology, this.offeredFlows, addedDelayMs)
    );
  }

  /** When a datagram sent before `sentMs` counts as lost. This allows for the delay of an impairment that has healed. */
  lostAtMs(sentMs: number): number {
    return Math.max(sentMs, this.faultController.delayedUntilMs) + this.lossTimeoutMs;
  }

  /**
   * Calls `poll` once per sampling interval, and at `endMs`, until it returns a result. It has to return one when `isLast`
   * is true.
   */
  async pollUntil<T>(endMs: number, poll: (isLast: boolean) => Promise<T | undefined>): Promise<T> {
    for (;;) {
      const startMs = this.lab.now();
      const result = await poll(startMs >= endMs);
      if (result !== undefined) return result;
      await this.faultController.waitUntil(Math.min(startMs + this.samplingMs, endMs));
    }
  }

  /** Records that the faults injected so far have had time to take effect. */
  markFaultsAwaited(): void {
    this.awaitedFaultId = this.faultController.snapshot.lastId;
  }

  /** Records a flow that is about to start. */
  addFlow(send: FlowSpec, name: string | undefined): Flow {
    const id = unusedFlowId(this.allFlows.at(-1)?.id ?? 0, this.lab.past?.flowIds);
    const flow = { id, send, startMs: this.lab.now(), faultHistory: new FlowFaultHistory(send, this) };
    this.allFlows.push(flow);
    if (name !== undefined) this.namedFlows.set(name, flow);
    this.updateQueuing();
    return flow;
  }

  addBackgroundJob(background: BackgroundJob, name: string | undefined): void {
    this.backgroundJobs.push(background);
    if (name !== undefined) this.namedJobs.set(name, background.job);
  }

  /**
   * The delays of nodes and faults since the last verdict. A slow `restart` is left out: the next step starts only after it
   * has finished, and so loses no time.
   */
  recentNetworkDelays(): Delay[] {
    const isOfNetwork = ({ kind, fault, cause }: Delay): boolean =>
      kind !== 'orchestrator' && fault?.kind !== 'restart' && cause !== 'all-programs';
    // Programs lose a little time all along, but that adds up only while they react to a change.
    const reactingSinceMs = Math.max(this.lastVerdictMs, this.faultController.changedMs);
    return [
      ...this.delays.since(this.lastVerdictMs).filter(isOfNetwork),
      ...this.delays.since(reactingSinceMs).filter(({ cause }) => cause === 'all-programs'),
    ];
  }

  /** The stalls of this process since the last verdict. */
  recentOrchestratorDelays(): Delay[] {
    return this.delays.since(this.lastVerdictMs).filter(({ kind }) => kind === 'orchestrator');
  }

  /**
   * Call this when a step has failed. It throws SlowMachine if the machine's delays caused the failure. `passesWith` judges
   * the step again with `slackMs` of extra time, which is what the recent network delays and `otherDelays` have cost.
   */
  async throwIfDelaysCausedFailure(
    passesWith: (slackMs: number) => Promise<boolean>,
    otherDelays: readonly Delay[] = [],
  ): Promise<void> {
    if (!this.isRealTime) return;
    await this.sampleAllOnTime();
    this.delays.throwIfProgramsWereSilent(true);
    const delays = [...this.recentNetworkDelays(), ...otherDelays];
    const slackMs = lagMs(delays);
    if (slackMs >= LATENCY_MS && (await passesWith(slackMs))) throw new SlowMachine(describeDelays(delays));
  }

  nextPingId(): number {
    return (this.lastPingId = unusedId(this.lastPingId, MAX_PING_ID, this.lab.past?.pingIds));
  }

  /** A gateway has several addresses. This returns the first that no cut affects, if there is such an address. */
  addressOf(target: Target): Address {
    if (typeof target !== 'string') return target;
    const { attachments } = lookUp(this.topology.nodes, target);
    return (attachments.find(({ net }) => !this.faults.isPartlyCut(target, net.name)) ?? attachments[0])
      .address;
  }

  /** Filters the nodes down to the running ones, without duplicates. */
  running(nodes: Iterable<string>): string[] {
    return [...new Set(nodes)].filter((node) => this.faults.isRunning(node));
  }

  /** If a fault of the node or of its program keeps a command from running there: the verdict that says so. */
  whyCannotExec(node: string): Verdict | undefined {
    if (!this.faults.isRunning(node)) return notRunning(node);
    const state = this.faults.programStateOf(node);
    if (state === 'running') return undefined;
    const reason = state === 'paused' ? 'it is paused' : 'it was killed or stopped';
    return { ...notRunning(node), seen: `the program of ${node} is not running: ${reason}` };
  }

  sampleAll(): Promise<Samples> {
    return this.lab.sample([...this.topology.nodes.keys()]);
  }

  /** Like `sampleAll`, but throws SlowMachine if the samples show that a node has stalled for too long. */
  async sampleAllOnTime(): Promise<Samples> {
    const samples = await this.sampleAll();
    this.delays.throwIfRunIsInvalid();
    this.delays.throwIfProgramsWereSilent(false);
    return samples;
  }

  private updateQueuing(): void {
    const { topology, lab } = this;
    const flows: Pick<FlowSpec, 'size' | 'interval' | 'count'>[] = this.allFlows.map(({ send }) => send);
    // Nodes do not report the size and the rate of a flow, so a flow from the lab's past is assumed to fill every queue.
    if (lab.past?.hasRunningFlows)
      flows.push({ size: Math.max(...[...topology.nets.values()].map(({ mtu }) => mtu)), interval: 0 });
    this.offeredFlows = flows;
    this.queuingMs = queuingMs(topology, flows);
  }

  private get networkRoundTripMs(): number {
    return 2 * (this.crossingMs + this.faults.addedDelayMs + this.queuingMs);
  }
}
