// The nodes of a netns lab: their stations, and the kernels and programs of those that have them.
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Command, FaultsCommand } from '../../../../node/wire/command';
import type { Logs } from '../../../lab/lab';
import { hasKernel } from '../../../topology/common/topology';
import { Stations, STOP_POLL_MS, type LocalNode, type StationsOptions } from '../../common/stations';
import type { Server } from '../common/channel';
import type { Clock } from '../common/clock';
import type { LabCalls, LabEvents, LabSetup } from '../common/lab-calls';
import type { LinuxSystem } from '../system/linux-system';
import { createKernel, type KernelLink } from './kernel-link';
import { NodeRun } from './node-run';
import { Pacer } from './pacer';

/** The time to cross a net that has no `delay`. Handling a datagram takes about as long, so nothing has to wait for it. */
const CROSSING_MS = 0.01;
/** In real time: how often `awaitChange` looks at the nodes. Each further node makes that this much slower. */
const CHANGE_POLL_MS = 4;
const CHANGE_POLL_MS_PER_NODE = 0.1;

interface NodeState {
  /** Undefined while the node is off. */
  run: NodeRun | undefined;
  /** When the node was last killed or stopped. */
  haltedMs: number;
}

type Node = LocalNode<NodeState>;

export interface NodesOptions extends Pick<StationsOptions<NodeState>, 'listener'> {
  readonly clock: Clock;
  readonly system: LinuxSystem;
  readonly server: Server<LabCalls, LabEvents>;
  /** Ends the process. */
  readonly fail: (error: unknown) => void;
}

export class Nodes {
  private readonly stations: Stations<NodeState>;
  private readonly pacer: Pacer;
  private readonly clock: Clock;
  private readonly system: LinuxSystem;
  private readonly server: NodesOptions['server'];
  private readonly eventMs = (): number => this.stations.scheduler.nowMs;

  constructor({ topology, seed }: LabSetup, options: NodesOptions) {
    ({ clock: this.clock, system: this.system, server: this.server } = options);
    this.stations = new Stations<NodeState>(topology, {
      seed,
      crossingMs: CROSSING_MS,
      listener: options.listener,
      initialState: () => ({ run: undefined, haltedMs: -Infinity }),
      onTrap: (node, entries) => this.server.emit('lab.traps', node, entries, this.eventMs()),
      onEvent: ({ state }) => state.run?.afterEvent(),
    });
    this.pacer = new Pacer(this.stations.scheduler, this.clock, options.fail);
  }

  saveFaults(commands: ReadonlyMap<string, FaultsCommand>): void {
    this.stations.saveFaults(commands);
  }

  applyFaults(names: readonly string[]): void {
    this.forEach(names, (node) => {
      if (!node.isPaused) node.state.run?.recorder.onFaults();
      this.stations.sendFaults(node);
    });
  }

  command(name: string, command: Command): void {
    this.forEach([name], (node) => this.stations.sendCommand(node, command));
  }

  request(name: string, protocol: number, payload: Buffer): Buffer | undefined {
    return this.pacer.run(() => this.stations.request(this.stations.node(name), protocol, payload));
  }

  /** The kernels are created first, which takes a while, so that all the nodes start at the same instant. */
  async start(names: readonly string[]): Promise<number> {
    const { stations, system, clock, eventMs } = this;
    const kernels = new Map<Node, KernelLink | undefined>();
    for (const node of names.map((name) => stations.node(name))) {
      if (!hasKernel(node.definition)) continue;
      kernels.set(node, createKernel(stations.configOf(node), system, { eventMs, clock }));
      await setImmediate();
    }
    this.forEach(names, (node) => this.boot(node, kernels.get(node)));
    return eventMs();
  }

  async halt(names: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    const { stations, system, clock } = this;
    if (how === 'stop') {
      // A program that is stopped needs its node's network to say goodbye, so it ends first.
      await system.halt(names, how);
      this.forEach(names, (node) => stations.beginStop(node));
      const isStopping = (): boolean => names.some((name) => stations.isStopping(stations.node(name)));
      while (this.pacer.run(isStopping)) await clock.sleepUntil(clock.now() + STOP_POLL_MS);
    }
    const kernels: (KernelLink | undefined)[] = [];
    this.pacer.run(() => {
      this.sendReports(this.runsOf(names), true);
      for (const node of names.map((name) => stations.node(name))) {
        kernels.push(node.state.run?.kernel);
        [node.state.run, node.state.haltedMs] = [undefined, this.eventMs()];
        stations.switchOff(node);
      }
    });
    // A daemon that saw its devices vanish might exit with an error, so they are removed last.
    if (how === 'kill') await system.halt(names, how);
    for (const kernel of kernels) {
      kernel?.close();
      await setImmediate();
    }
  }

  async pause(names: readonly string[]): Promise<void> {
    this.pacer.run(() => this.sendReports(this.runsOf(names), true));
    for (const name of names) this.stations.node(name).isPaused = true;
    await this.system.pause(names);
  }

  resume(names: readonly string[], withoutProgram: readonly string[]): void {
    for (const name of names) this.stations.node(name).isPaused = false;
    this.system.resume(names, withoutProgram);
  }

  faultTimes(names: readonly string[]): number[] {
    return names.map((name) => {
      const { run, haltedMs } = this.stations.node(name).state;
      return run?.recorder.report().faultsMs ?? haltedMs;
    });
  }

  report(names: readonly string[], which: 'all' | 'changed'): void {
    const isWanted = (run: NodeRun): boolean => which === 'all' || run.hasChanged;
    this.pacer.run(() => this.sendReports(this.runsOf(names).filter(isWanted), false));
  }

  /** Routes change in bursts, and only the end of a burst is worth a report. */
  async awaitChange(names: readonly string[], untilMs: number): Promise<void> {
    const pollMs = CHANGE_POLL_MS + CHANGE_POLL_MS_PER_NODE * names.length;
    for (let lastVersion: number | undefined; this.clock.now() < untilMs;) {
      const runs = this.runsOf(names);
      const version = runs.reduce((sum, run) => sum + run.version, 0);
      if (version === lastVersion && runs.some((run) => run.hasChanged)) return;
      lastVersion = version;
      await sleep(Math.min(pollMs, this.clock.realMsUntil(untilMs)));
    }
  }

  /** The nodes that have a kernel, and are neither off nor paused. */
  runningKernels(names: readonly string[]): string[] {
    return this.runsOf(names).flatMap(({ kernel, station }) => (kernel ? station.config.name : []));
  }

  logs(originMs: number): Logs {
    return this.stations.logs(originMs);
  }

  private boot(node: Node, kernel: KernelLink | undefined): void {
    const { stations, pacer } = this;
    const run = new NodeRun(kernel, this.eventMs, (extras) => stations.boot(node, extras));
    node.state.run = run;
    const afterBatch = (): void => {
      stations.afterEvent(node);
      pacer.scheduleNext();
    };
    const beforeBatch = (): void => {
      pacer.catchUp();
      pacer.scheduleNext();
    };
    kernel?.serve(run.station, afterBatch, beforeBatch);
    stations.sendFaults(node);
  }

  private runsOf(names: readonly string[]): NodeRun[] {
    return names.flatMap((name) => {
      const { state, isPaused } = this.stations.node(name);
      return isPaused ? [] : (state.run ?? []);
    });
  }

  private sendReports(runs: readonly NodeRun[], isLast: boolean): void {
    const reports = runs.map((run) => run.report());
    if (reports.length > 0) this.server.emit('lab.reports', reports, isLast);
  }

  private forEach(names: readonly string[], action: (node: Node) => void): void {
    this.pacer.run(() => {
      for (const name of names) action(this.stations.node(name));
    });
  }
}
