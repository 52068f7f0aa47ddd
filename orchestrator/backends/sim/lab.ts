import Denque from 'denque';
import { setImmediate } from 'node:timers/promises';
import { itemAt } from '../../../node/base/arrays';
import { seededRandom } from '../../../node/base/random';
import { Station } from '../../../node/kinds/station';
import type { Carrier } from '../../../node/link/impairment';
import { Agent } from '../../../node/management/agent';
import { describeNode, NameDirectory } from '../../../node/management/directory';
import {
  MAX_TRAPS,
  NEVER_SAMPLED,
  type Sample,
  type Samples,
  type TrapRecord,
} from '../../../node/management/sample';
import { SampleAccumulator } from '../../../node/management/sample-accumulator';
import { pluginLoader } from '../../../node/platform/plugin-loader';
import { toAddress, type Address } from '../../../node/wire/address';
import { NO_FAULTS, type Command, type FaultsCommand } from '../../../node/wire/command';
import { emitDatagram, parseDatagram } from '../../../node/wire/ip';
import { MANAGEMENT_NET, MONITOR } from '../../../node/wire/tap';
import type { FaultSnapshot } from '../../faults/active-faults';
import {
  MAX_LOG_LINES,
  type DistanceMatrix,
  type Lab,
  type Logs,
  type RouteSnapshots,
  type VirtualClock,
} from '../../lab/lab';
import { nodeLogName } from '../../lab/log-names';
import type { PacketListener } from '../../lab/packet-listener';
import { lookUp, type Attachment, type Topology, type TopologyNode } from '../../topology/common/topology';
import { namesOf, nodeConfig } from '../../topology/configs';
import { SIM_CAPABILITIES } from './capabilities';
import { checkCapacity } from './capacity';
import { CenterSnapshotter } from './center-snapshot';
import { RouteSnapshotter } from './route-snapshot';
import { Scheduler } from './scheduler';

/** The time that a datagram takes to cross a net that has no `delay`. It is about that of a Docker bridge. */
const CROSSING_MS = 0.1;
/** The simulator yields to Node's event loop at this interval of real time, so that signals are handled. */
const YIELD_EVERY_MS = 50;
const EVENTS_PER_BATCH = 1000;
/** How often to check whether a stopping node has finished sending its last messages. */
const STOP_POLL_MS = 1;
/**
 * The monitor's address on the management net, which is visible only in captures. The nodes have the following
 * addresses.
 */
const MONITOR_ADDRESS = toAddress('198.18.0.1');

interface SimNode {
  readonly definition: TopologyNode;
  readonly accumulator: SampleAccumulator;
  readonly management: Address;
  faults: FaultsCommand;
  /** A line's text is formatted only when the log is read, which is rare. */
  readonly log: Denque<{ readonly atMs: number; readonly text: () => string }>;
  isPaused: boolean;
  bootCount: number;
  /** Undefined while the node is off. */
  station: Station | undefined;
  agent: Agent | undefined;
  snapshotter: RouteSnapshotter | CenterSnapshotter | undefined;
  /** During `sleepUntilChange`: the route snapshot from when the sleep began. */
  watchedSnapshot: Sample | undefined;
  /** The earliest wake-up that is scheduled. */
  wakeMs: number;
}

/** A node's interface on a net. */
interface Port {
  readonly simNode: SimNode;
  readonly iface: number;
}

/** A datagram on its way across a net. */
interface Crossing {
  readonly port: Port;
  readonly from: Address;
  readonly bytes: Buffer;
}

/** Runs all the nodes of a catenet in one process, in virtual time. */
export class SimLab implements Lab, VirtualClock, RouteSnapshots {
  readonly capabilities = SIM_CAPABILITIES;
  /** Called with each datagram that is sent onto a net. */
  tap: ((net: string, bytes: Buffer) => void) | undefined;
  /** Called whenever a node has handled an event. */
  onActivity: ((node: string) => void) | undefined;
  onYield: (() => void) | undefined;
  /** The time that the present sleep is certain to reach. */
  sleepEndMs = 0;
  private mayWakeEarly = false;
  private readonly scheduler = new Scheduler<Crossing>(CROSSING_MS, (crossing) => this.deliver(crossing));
  private readonly simNodes = new Map<string, SimNode>();
  private readonly ports = new Map<Address, Port>();
  private readonly directory: NameDirectory;
  private readonly storedTraps = new Denque<TrapRecord & { id: string }>([], { capacity: MAX_TRAPS });
  private lastRouteSnapshot: Samples = new Map();
  private trapCount = 0;
  private yieldedMs = performance.now();

  constructor(
    private readonly topology: Topology,
    private readonly seed: number,
    private readonly signal?: AbortSignal,
    private readonly listener?: PacketListener,
  ) {
    checkCapacity(topology);
    this.directory = new NameDirectory(namesOf(topology));
    for (const node of topology.nodes.values()) {
      const simNode: SimNode = {
        definition: node,
        accumulator: new SampleAccumulator(this.directory),
        management: MONITOR_ADDRESS + 1 + this.simNodes.size,
        faults: NO_FAULTS,
        log: new Denque([], { capacity: MAX_LOG_LINES }),
        isPaused: false,
        bootCount: 0,
        station: undefined,
        agent: undefined,
        snapshotter: undefined,
        watchedSnapshot: undefined,
        wakeMs: Infinity,
      };
      this.simNodes.set(node.name, simNode);
      node.attachments.forEach(({ address }, iface) => this.ports.set(address, { simNode, iface }));
    }
    for (const simNode of this.simNodes.values()) if (simNode.definition.start) this.boot(simNode);
  }

  now(): number {
    return this.scheduler.nowMs;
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
    } while (!this.scheduler.runUntil(ms, EVENTS_PER_BATCH));
  }

  async sleepUntilChange(gateways: readonly string[], ms: number): Promise<void> {
    const simNodes = gateways.map((name) => lookUp(this.simNodes, name));
    for (const simNode of simNodes) simNode.watchedSnapshot = this.snapshotOf(simNode);
    this.mayWakeEarly = true;
    try {
      await this.sleepUntil(ms);
    } finally {
      this.mayWakeEarly = false;
      for (const simNode of simNodes) simNode.watchedSnapshot = undefined;
    }
  }

  saveFaults(_snapshot: () => FaultSnapshot, commands: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    return this.forEach(
      [...commands.keys()],
      (simNode) => (simNode.faults = lookUp(commands, simNode.definition.name)),
    );
  }

  applyFaults(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => this.sendFaults(simNode));
  }

  command(node: string, command: Command): Promise<void> {
    this.sendCommand(lookUp(this.simNodes, node), command);
    return Promise.resolve();
  }

  start(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => this.boot(simNode));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    if (how === 'stop') {
      await this.forEach(nodes, (simNode) => {
        this.log(simNode, () => 'stopping');
        simNode.station?.stop(this.now());
        this.afterEvent(simNode);
      });
      const isStopping = (node: string): boolean => lookUp(this.simNodes, node).station?.phase === 'running';
      while (nodes.some(isStopping)) await this.sleepUntil(this.now() + STOP_POLL_MS);
    }
    await this.pause(nodes);
    await this.forEach(nodes, (simNode) => {
      simNode.station = simNode.agent = simNode.snapshotter = undefined;
      simNode.isPaused = false;
    });
  }

  async pause(nodes: readonly string[]): Promise<void> {
    await this.sample(nodes);
    await this.forEach(nodes, (simNode) => {
      simNode.isPaused = true;
      simNode.accumulator.markDown();
    });
  }

  resume(nodes: readonly string[]): Promise<void> {
    return this.forEach(nodes, (simNode) => (simNode.isPaused = false));
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return Promise.resolve(this.sampleNow(nodes));
  }

  at(ms: number, action: () => void): void {
    this.scheduler.at(ms, action);
  }

  /** Direct access to a running gateway, which is much cheaper than a sample. */
  gateway(node: string): Station['gateway'] {
    return lookUp(this.simNodes, node).station?.gateway;
  }

  routeSnapshot(gateways: readonly string[]): Samples {
    const last = this.lastRouteSnapshot;
    const samples = gateways.map((name) => this.snapshotOf(lookUp(this.simNodes, name)));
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
      nets: interior.nets().map(({ net }) => this.directory.net(net)),
      rows: [...gateway.output.neighbors.keys()].map((address) => ({
        neighbor: this.directory.station(address),
        distances: interior.rowOf(address).map((distance) => (distance < infinity ? distance : null)),
      })),
    };
  }

  pingsOf(node: string): Sample['pings'] {
    const { station, isPaused } = lookUp(this.simNodes, node);
    return station?.phase === 'running' && !isPaused ? station.pings : [];
  }

  sampleNow(nodes: readonly string[]): Samples {
    const samples = nodes.map((node) => {
      const { station, accumulator, isPaused } = lookUp(this.simNodes, node);
      if (station && !isPaused) accumulator.record(station.report(this.now()), this.now());
      return [node, accumulator.sample] as const;
    });
    return new Map(samples);
  }

  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    const simNode = lookUp(this.simNodes, node);
    simNode.agent ??=
      simNode.station && new Agent(simNode.station, simNode.management, this.topology.hmpPassword);
    const datagram = emitDatagram({
      source: MONITOR_ADDRESS,
      destination: simNode.management,
      protocol,
      payload,
    });
    this.notifyListener(MANAGEMENT_NET, MONITOR, node, datagram);
    const answer = simNode.agent?.answer(datagram, this.now());
    if (answer) this.notifyListener(MANAGEMENT_NET, node, MONITOR, answer);
    this.afterEvent(simNode);
    const parsed = answer && parseDatagram(answer);
    return Promise.resolve(parsed?.ok ? parsed.value.payload : undefined);
  }

  traps(after = '0'): ReturnType<Lab['traps']> {
    return Promise.resolve(this.storedTraps.toArray().filter(({ id }) => Number(id) > Number(after)));
  }

  logs(): Promise<Logs> {
    return Promise.resolve(
      new Map(
        [...this.simNodes].map(([node, { log }]) => [
          nodeLogName(node),
          log
            .toArray()
            .map(({ atMs, text }) => `${(atMs / 1000).toFixed(3)}s ${text()}\n`)
            .join(''),
        ]),
      ),
    );
  }

  private snapshotOf(simNode: SimNode): Sample {
    const gateway = simNode.station?.gateway;
    if (gateway)
      return (simNode.snapshotter ??= new RouteSnapshotter(
        gateway,
        this.topology.nets,
        this.directory,
      )).take();
    const center = simNode.station?.centerAt(this.now());
    return center
      ? (simNode.snapshotter ??= new CenterSnapshotter(center, this.directory)).take()
      : NEVER_SAMPLED;
  }

  private forEach(nodes: readonly string[], work: (simNode: SimNode) => unknown): Promise<void> {
    for (const node of nodes) work(lookUp(this.simNodes, node));
    return Promise.resolve();
  }

  private log(simNode: SimNode, text: () => string): void {
    simNode.log.push({ atMs: this.now(), text });
  }

  private sendFaults(simNode: SimNode): void {
    if (simNode.station === undefined || simNode.isPaused) return;
    const { faults } = simNode;
    if (faults !== NO_FAULTS) this.log(simNode, () => this.directory.describeFaults(faults));
    this.sendCommand(simNode, faults);
  }

  private boot(simNode: SimNode): void {
    const { definition: node } = simNode;
    const config = nodeConfig(this.topology, node);
    this.log(simNode, () => describeNode(config));
    simNode.station = new Station(config, {
      log: (event) => this.log(simNode, () => this.directory.describe(event)),
      trap: (entries) => {
        const traps = simNode.accumulator.recordTraps(node.name, entries, this.now());
        for (const { kind, atMs, count, details } of traps) {
          const id = String(++this.trapCount);
          this.storedTraps.push({ node: node.name, kind, atMs, count, details, id });
        }
      },
      plugin: pluginLoader((text) => this.log(simNode, () => text)),
      bootId: ++simNode.bootCount,
      random: seededRandom(this.seed, node.name),
      carrier: (iface) => this.carrierOf(itemAt(node.attachments, iface)),
    });
    this.sendFaults(simNode);
  }

  private carrierOf({ net, address }: Attachment): Carrier {
    return (to, bytes) => {
      this.tap?.(net.name, bytes);
      const port = this.ports.get(to);
      if (port === undefined) throw new Error('a link carried a datagram to no station');
      this.scheduler.send({ port, from: address, bytes });
      return true;
    };
  }

  private deliver({ port: { simNode, iface }, from, bytes }: Crossing): void {
    if (this.listener && simNode.station?.accepts(iface, from)) {
      const { net } = itemAt(simNode.definition.attachments, iface);
      this.notifyListener(net.name, this.directory.station(from), simNode.definition.name, bytes);
    }
    simNode.station?.receive(iface, from, bytes, this.now());
    this.afterEvent(simNode);
  }

  private notifyListener(net: string, from: string, to: string, bytes: Buffer): void {
    if (this.listener?.nets.has(net)) this.listener.onPacket(net, { clockMs: this.now(), from, to, bytes });
  }

  private sendCommand(simNode: SimNode, command: Command): void {
    simNode.station?.command(command, this.now());
    this.afterEvent(simNode);
  }

  /** Call this after every event that a node handles. It notifies the watchers, and schedules the node's next timer. */
  private afterEvent(simNode: SimNode): void {
    this.onActivity?.(simNode.definition.name);
    if (simNode.watchedSnapshot && this.snapshotOf(simNode) !== simNode.watchedSnapshot) {
      simNode.watchedSnapshot = undefined;
      this.scheduler.stopAfterThisInstant();
    }
    const deadline = simNode.station?.nextDeadline() ?? Infinity;
    if (deadline >= simNode.wakeMs) return;
    simNode.wakeMs = deadline;
    this.scheduler.at(deadline, () => this.wake(simNode, deadline));
  }

  private wake(simNode: SimNode, deadline: number): void {
    if (simNode.wakeMs !== deadline) return; // An earlier wake-up has replaced this one.
    simNode.wakeMs = Infinity;
    simNode.station?.onTime(this.now());
    this.afterEvent(simNode);
  }
}
