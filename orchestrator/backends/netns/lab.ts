import type { Samples } from '../../../node/management/sample';
import type { StallMeter } from '../../../node/platform/stall-meter';
import type { Command, FaultsCommand } from '../../../node/wire/command';
import type { FaultSnapshot } from '../../faults/active-faults';
import type { OpenOptions } from '../../lab/backend';
import type { Execution, ExecutionOptions, Executor } from '../../lab/execution';
import type { FailedProgram, Lab, Logs, Stall } from '../../lab/lab';
import type { ProgramLines } from '../../lab/last-lines';
import type { NotReady } from '../../lab/not-ready';
import type { ProgramControl } from '../../lab/program-control';
import { startUntilReady } from '../../lab/readiness';
import type { Relays } from '../../lab/relays';
import { throwIfStalledDuringWait } from '../../lab/start-up-stalls';
import { hasKernel, type Topology } from '../../topology/common/topology';
import { NETNS_CAPABILITIES } from './capabilities';
import { Clock } from './common/clock';
import { meterStalls } from './common/stall-meter';
import { LabProcess } from './lab-process';
import { RemotePrograms } from './programs/remote-programs';
import { RemoteSamples } from './remote-samples';

/** In real time. It is the sampling interval of the `fast` timers. */
const MAX_SAMPLE_INTERVAL_MS = 125;

/** A catenet in a lab process. */
export class NetnsLab implements Lab, Executor {
  readonly capabilities = NETNS_CAPABILITIES;
  readonly maxSampleIntervalMs: number;
  readonly programControl: ProgramControl;
  readonly relays: Relays;
  notReady: NotReady | undefined;
  programDelayMs = 0;
  private readonly clock: Clock;
  private readonly process: LabProcess;
  private readonly caller: LabProcess['caller'];
  private readonly programs: RemotePrograms;
  private readonly samples: RemoteSamples;
  /** The stalls that `takeStalls` has not returned yet. Their `endMs` is on the lab's clock. */
  private readonly stalls: Stall[] = [];
  private readonly stallMeter: StallMeter;
  /** Scenario time zero, on the lab's clock. */
  private originMs: number;

  /** Starts the lab process. Call `open` next, and `close` in the end. */
  constructor(
    private readonly topology: Topology,
    readonly speed: number,
    signal: AbortSignal,
  ) {
    this.process = new LabProcess(signal, speed);
    const caller = (this.caller = this.process.caller);
    this.clock = Clock.start(speed);
    this.originMs = this.clock.now();
    this.maxSampleIntervalMs = MAX_SAMPLE_INTERVAL_MS * speed;
    this.programs = new RemotePrograms(caller, (clockMs) => this.timeOf(clockMs));
    ({ control: this.programControl, relays: this.relays } = this.programs);
    this.samples = new RemoteSamples(topology);
    this.stallMeter = meterStalls(this.clock, (stall) => this.stalls.push({ node: undefined, ...stall }));
    caller.on('lab.reports', (reports, isLast) => this.samples.record(reports, isLast));
    caller.on('lab.traps', (node, entries, clockMs) => this.samples.recordTraps(node, entries, clockMs));
    caller.on('lab.stalls', (stalls) => {
      for (const stall of stalls) {
        this.stalls.push(stall);
        if (stall.cause === 'all-programs') this.programDelayMs += stall.ms;
      }
    });
  }

  /** Starts the nodes and their programs. When those are ready, or `notReady` is set, the scenario time is zero. */
  async open({ seed, listener }: OpenOptions, note: (text: string) => void): Promise<void> {
    const { topology, caller } = this;
    caller.on('lab.packets', ({ packets, missed, bytes }) => {
      for (const [net, packet] of packets) listener?.onPacket(net, packet);
      for (const [net, count] of missed) listener?.onMissed(net, count);
      caller.notify('lab.packetsRead', bytes);
    });
    const capturedNets = listener?.nets ?? new Set();
    await caller.call('lab.open', { topology, seed, clock: this.clock.setting, capturedNets });
    const all = [...topology.nodes.values()];
    if (all.some(hasKernel)) await this.programs.prepare();
    const nodes = all.filter(({ start }) => start).map(({ name }) => name);
    const startedMs = await caller.call('lab.start', nodes);
    this.stalls.length = 0;
    this.notReady = await startUntilReady(topology, this, nodes, {
      start: (some) => this.programControl.start(some),
      waitUntil: (ms) => this.sleepUntil(ms),
      note,
    });
    if (this.notReady) await throwIfStalledDuringWait(topology, this, nodes, this.notReady);
    this.originMs = all.some(({ program, start }) => program && start) ? this.clock.now() : startedMs;
  }

  /** Resolves when nothing of the lab is left. */
  async close(): Promise<void> {
    this.stallMeter.end();
    // If the lab process has died, the run has already failed for that reason.
    await this.caller.call('lab.flushPackets').catch(() => {});
    await this.process.end();
  }

  now(): number {
    return this.timeOf(this.clock.now());
  }

  timeOf(clockMs: number): number {
    return clockMs - this.originMs;
  }

  async sleepUntil(ms: number): Promise<void> {
    // The sum is rounded, and may be just too early.
    do await this.clock.sleepUntil(this.originMs + ms, this.caller.closed);
    while (this.now() < ms);
  }

  async sleepUntilChange(gateways: readonly string[], ms: number): Promise<void> {
    await this.caller.call('lab.awaitChange', gateways, this.originMs + ms);
  }

  saveFaults(_snapshot: () => FaultSnapshot, commands: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    // Calls are handled in order, so the next one need not wait for this.
    if (commands.size > 0) this.caller.notify('lab.saveFaults', commands);
    return Promise.resolve();
  }

  async applyFaults(nodes: readonly string[]): Promise<void> {
    if (nodes.length > 0) await this.caller.call('lab.applyFaults', nodes);
  }

  async faultsAppliedAt(nodes: readonly string[], sinceMs: number): Promise<number[]> {
    if (nodes.length === 0) return [];
    const times = await this.caller.call('lab.faultTimes', nodes);
    return times.map((clockMs) => this.timeOf(clockMs)).filter((ms) => ms >= sinceMs);
  }

  takeStalls(): Stall[] {
    this.stallMeter.check();
    return this.stalls.splice(0).map((stall) => ({ ...stall, endMs: this.timeOf(stall.endMs) }));
  }

  takeFailedPrograms(): Promise<FailedProgram[]> {
    return this.programs.takeFailed();
  }

  lastLines(hosts: readonly string[]): Promise<ProgramLines[]> {
    return this.programs.lastLines(hosts);
  }

  command(node: string, command: Command): Promise<void> {
    return this.caller.call('lab.command', node, command);
  }

  async start(nodes: readonly string[], withoutProgram: readonly string[] = []): Promise<void> {
    if (nodes.length === 0) return;
    await this.caller.call('lab.start', nodes);
    await this.programControl.start(nodes.filter((node) => !withoutProgram.includes(node)));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    if (nodes.length > 0) await this.caller.call('lab.halt', nodes, how);
  }

  async pause(nodes: readonly string[]): Promise<void> {
    if (nodes.length > 0) await this.caller.call('lab.pause', nodes);
  }

  async resume(nodes: readonly string[], withoutProgram: readonly string[] = []): Promise<void> {
    if (nodes.length > 0) await this.caller.call('lab.resume', nodes, withoutProgram);
  }

  async sample(nodes: readonly string[]): Promise<Samples> {
    await this.caller.call('lab.report', nodes, 'all');
    return this.samples.latest(nodes);
  }

  async sampleRoutes(gateways: readonly string[]): Promise<Samples> {
    await this.caller.call('lab.report', gateways, 'changed');
    return this.samples.latest(gateways);
  }

  /** No monitor samples the nodes meanwhile, so this has to ask them. */
  storedSamples(nodes: readonly string[]): Promise<Samples> {
    return this.sample(nodes);
  }

  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    return this.caller.call('lab.request', node, protocol, payload);
  }

  exec(node: string, command: readonly string[], options?: ExecutionOptions): Execution {
    return this.programs.exec(node, command, options);
  }

  async traps(after?: string): ReturnType<Lab['traps']> {
    // The traps up to now arrive before the answer.
    await this.sample([]);
    return this.samples.trapsAfter(after);
  }

  async logs(): Promise<Logs> {
    return new Map([...(await this.caller.call('lab.logs', this.originMs)), ...(await this.programs.logs())]);
  }
}
