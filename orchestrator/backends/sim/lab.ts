import { setImmediate } from 'node:timers/promises';
import { itemAt } from '../../../node/base/arrays';
import type { Station } from '../../../node/kinds/station';
import { NEVER_SAMPLED, type Sample, type Samples } from '../../../node/management/sample';
import type { Command, FaultsCommand } from '../../../node/wire/command';
import type { FaultSnapshot } from '../../faults/active-faults';
import type { DistanceMatrix, Lab, Logs, RouteSnapshots, VirtualClock } from '../../lab/lab';
import type { PacketListener } from '../../lab/packet-listener';
import { lookUp, type Topology } from '../../topology/common/topology';
import { SampleStore } from '../common/sample-store';
import { Stations, STOP_POLL_MS, type LocalNode } from '../common/stations';
import { SIM_CAPABILITIES } from './capabilities';
import { checkCapacity } from './capacity';
import { HostSnapshotter } from './host-snapshot';
import { RouteSnapshotter } from './route-snapshot';

/** The time that a datagram takes to cross a net that has no `delay`. It is about that of a Docker bridge. */
const CROSSING_MS = 0.1;
/** The simulator yields to Node's event loop at this interval of real time, so that signals are handled. */
const YIELD_EVERY_MS = 50;
const EVENTS_PER_BATCH = 1000;

interface Snapshots {
  snapshotter: RouteSnapshotter | HostSnapshotter | undefined;
  /** During `sleepUntilChange`: the route snapshot from when the sleep began. */
  watched: Sample | undefined;
}

type SimNode = LocalNode<Snapshots>;

/** Runs all the nodes of a catenet in one process, in virtual time. */
export class SimLab implements Lab, VirtualClock, RouteSnapshots {
  readonly capabilities = SIM_CAPABILITIES;
  /** Called whenever a node has handled an event. */
  onActivity: ((node: string) => void) | undefined;
  onYield: (() => void) | undefined;
  /** The time that the present sleep is certain to reach. */
  sleepEndMs = 0;
  private mayWakeEarly = false;
  private readonly stations: Stations<Snapshots>;
  private readonly store: SampleStore;
  private lastRouteSnapshot: Samples = new Map();
  private yieldedMs = performance.now();

  constructor(
    private readonly topology: Topology,
    seed: number,
    private readonly signal?: AbortSignal,
    private readonly listener?: PacketListener,
  ) {
    checkCapacity(topology);
    this.stations = new Stations<Snapshots>(topology, {
      seed,
      crossingMs: CROSSING_MS,
      listener,
      initialState: () => ({ snapshotter: undefined, watched: undefined }),
      onTrap: (node, entries) => this.store.recordTraps(node, entries, this.now()),
      onEvent: (simNode) => this.notifyWatchers(simNode),
    });
    this.store = new SampleStore(topology, this.stations.directory);
    for (const { name, start } of topology.nodes.values()) if (start) this.boot(this.stations.node(name));
  }

  /** Called with each datagram that is sent onto a net. */
  set tap(tap: Stations<Snapshots>['tap']) {
    this.stations.tap = tap;
  }

  now(): number {
    return this.stations.scheduler.nowMs;
  }

  timeOf(clockMs: number): number {
    return clockMs;
  }

  async sleepUntil(ms: number): Promise<void> {
    this.sleepEndMs = this.mayWakeEarly ? this.now() : ms;
    do {
      if (performance.now() - this.yieldedMs > YIELD_EVERY_MS) {
        this.onYield?.();
        await setImmediate();
        this.yieldedMs = performance.now();
      }
      const ready = this.listener?.whenReady?.();
      if (ready) await ready;
      this.signal?.throwIfAborted();
    } while (!this.stations.scheduler.runUntil(ms, EVENTS_PER_BATCH));
  }

  async sleepUntilChange(gateways: readonly string[], ms: number): Promise<void> {
    const simNodes = gateways.map((name) => this.stations.node(name));
    for (const simNode of simNodes) simNode.state.watched = this.snapshotOf(simNode);
    this.mayWakeEarly = true;
    try {
      await this.sleepUntil(ms);
    } finally {
      this.mayWakeEarly = false;
      for (const simNode of simNodes) simNode.state.watched = undefined;
    }
  }

  saveFaults(_snapshot: () => FaultSnapshot, commands: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    this.stations.saveFaults(commands);
    return Promise.resolve();
  }

  applyFaults(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => this.stations.sendFaults(simNode));
  }

  command(node: string, command: Command): Promise<void> {
    return this.forEach([node], (simNode) => this.stations.sendCommand(simNode, command));
  }

  start(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => this.boot(simNode));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    const { stations } = this;
    if (how === 'stop') {
      await this.forEach(nodes, (simNode) => stations.beginStop(simNode));
      while (nodes.some((node) => stations.isStopping(stations.node(node))))
        await this.sleepUntil(this.now() + STOP_POLL_MS);
    }
    await this.pause(nodes);
    await this.forEach(nodes, (simNode) => {
      stations.switchOff(simNode);
      simNode.state.snapshotter = undefined;
    });
  }

  async pause(nodes: readonly string[]): Promise<void> {
    await this.sample(nodes);
    await this.forEach(nodes, (simNode) => {
      simNode.isPaused = true;
      this.store.accumulatorOf(simNode.definition.name).markDown();
    });
  }

  resume(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => (simNode.isPaused = false));
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return Promise.resolve(this.sampleNow(nodes));
  }

  at(ms: number, action: () => void): void {
    this.stations.scheduler.at(ms, action);
  }

  /** Direct access to a running gateway, which is much cheaper than a sample. */
  gateway(node: string): Station['gateway'] {
    return this.stations.node(node).station?.gateway;
  }

  routeSnapshot(gateways: readonly string[]): Samples {
    const last = this.lastRouteSnapshot;
    const samples = gateways.map((name) => this.snapshotOf(this.stations.node(name)));
    if (gateways.length !== last.size || gateways.some((name, at) => last.get(name) !== samples[at]))
      this.lastRouteSnapshot = new Map(gateways.map((name, at) => [name, itemAt(samples, at)]));
    return this.lastRouteSnapshot;
  }

  distanceMatrix(name: string): DistanceMatrix | undefined {
    const gateway = this.gateway(name);
    const interior = gateway?.routing.interior;
    if (!gateway || !interior) return undefined;
    const { infinity } = lookUp(this.topology.gateways, name);
    return {
      nets: interior.nets().map(({ net }) => this.stations.directory.net(net)),
      rows: [...gateway.output.neighbors.keys()].map((address) => ({
        neighbor: this.stations.directory.station(address),
        distances: interior.rowOf(address).map((distance) => (distance < infinity ? distance : null)),
      })),
    };
  }

  pingsOf(node: string): Sample['pings'] {
    const { station, isPaused } = this.stations.node(node);
    return station?.phase === 'running' && !isPaused ? station.pings : [];
  }

  sampleNow(nodes: readonly string[]): Samples {
    const samples = nodes.map((node) => {
      const { station, isPaused } = this.stations.node(node);
      const accumulator = this.store.accumulatorOf(node);
      if (station && !isPaused) accumulator.record(station.report(this.now()), this.now());
      return [node, accumulator.sample] as const;
    });
    return new Map(samples);
  }

  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    return Promise.resolve(this.stations.request(this.stations.node(node), protocol, payload));
  }

  traps(after?: string): ReturnType<Lab['traps']> {
    return Promise.resolve(this.store.trapsAfter(after));
  }

  logs(): Promise<Logs> {
    return Promise.resolve(this.stations.logs());
  }

  private snapshotOf({ station, state }: SimNode): Sample {
    if (station === undefined || station.phase === 'waiting') return NEVER_SAMPLED;
    const { gateway } = station;
    const { directory } = this.stations;
    state.snapshotter ??= gateway
      ? new RouteSnapshotter(gateway, this.topology.nets, directory)
      : new HostSnapshotter(station, directory);
    return state.snapshotter.take(this.now());
  }

  private forEach(nodes: readonly string[], work: (simNode: SimNode) => unknown): Promise<void> {
    for (const node of nodes) work(this.stations.node(node));
    return Promise.resolve();
  }

  private boot(simNode: SimNode): void {
    this.stations.boot(simNode);
    this.stations.sendFaults(simNode);
  }

  private notifyWatchers(simNode: SimNode): void {
    const { state } = simNode;
    this.onActivity?.(simNode.definition.name);
    if (state.watched && this.snapshotOf(simNode) !== state.watched) {
      state.watched = undefined;
      this.stations.scheduler.stopAfterThisInstant();
    }
  }
}
