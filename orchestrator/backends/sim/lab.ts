import Denque from 'denque';
import { setImmediate } from 'node:timers/promises';
import { itemAt } from '../../../node/base/arrays';
import { seededRandom } from '../../../node/base/random';
import type { Gateway } from '../../../node/kinds/gateway/gateway';
import { Station } from '../../../node/kinds/station';
import type { Carrier } from '../../../node/link/impairment';
import { Agent } from '../../../node/management/agent';
import { describeNode, type NameDirectory } from '../../../node/management/directory';
import { SampleAccumulator } from '../../../node/management/ledger';
import {
  MAX_TRAPS,
  NEVER_SAMPLED,
  type Sample,
  type Samples,
  type TrapRecord,
} from '../../../node/management/sample';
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
import type { PacketListener } from '../../lab/packet-listener';
import { lookUp, type Attachment, type Topology, type TopologyNode } from '../../topology/topology';
import { nodeService } from '../docker/names';
import { Blueprint } from './blueprint';
import { SIM_CAPABILITIES } from './capabilities';
import { Glancer } from './glance';
import { Scheduler } from './scheduler';

/** What a datagram takes to cross a net that has no `delay`: about that of a Docker bridge. */
const CROSSING_MS = 0.1;
/** The simulator lets Node handle signals this often, in real time. */
const YIELD_EVERY_MS = 50;
const EVENTS_A_BATCH = 1000;
/** How often a node that has been stopped is looked at, until it has said its farewells. */
const LEAVING_LOOK_MS = 1;
/** On the management net, which shows only in captures. The nodes' addresses follow it. */
const MONITOR_ADDRESS = toAddress('198.18.0.1');

interface Slot {
  readonly node: TopologyNode;
  readonly ledger: SampleAccumulator;
  readonly management: Address;
  faults: FaultsCommand;
  /** A line is worded only when it is read, as few are. */
  readonly log: Denque<{ readonly atMs: number; readonly text: () => string }>;
  frozen: boolean;
  boots: number;
  /** Absent while the node is off. */
  station: Station | undefined;
  agent: Agent | undefined;
  glancer: Glancer | undefined;
  /** The latest glance, until the node next does something. */
  glanced: Sample | undefined;
  /** While a change of its tables is awaited: what they were. */
  watched: Sample | undefined;
  /** The earliest wake-up that is scheduled. */
  wakeMs: number;
  readonly wake: (deadline: number) => void;
}

/** Where a net ends. */
interface Port {
  readonly slot: Slot;
  readonly iface: number;
}

/** A datagram on its way across a net. */
interface Crossing extends Port {
  readonly from: Address;
  readonly bytes: Buffer;
}

/** All of a catenet's engines in one process, in virtual time. */
export class SimLab implements Lab, VirtualClock, RouteSnapshots {
  readonly capabilities = SIM_CAPABILITIES;
  /** Shown each datagram as it crosses a net. */
  tap: ((net: string, bytes: Buffer) => void) | undefined;
  /** Told of each node that has just done something. */
  onActivity: ((node: string) => void) | undefined;
  /** Called some twenty times a second of real time, while the simulator is busy. */
  onYield: (() => void) | undefined;
  private readonly scheduler = new Scheduler<Crossing>(CROSSING_MS, (crossing) => this.deliver(crossing));
  private readonly slots = new Map<string, Slot>();
  /** By `address | 0`, which is quicker to look up than an address beyond class A. */
  private readonly ports = new Map<number, Port>();
  private readonly blueprint: Blueprint;
  private readonly directory: NameDirectory;
  private readonly kept = new Denque<TrapRecord & { id: string }>([], { capacity: MAX_TRAPS });
  private glanced: Samples = new Map();
  private trapsSeen = 0;
  private yieldedMs = performance.now();

  constructor(
    private readonly topology: Topology,
    private readonly seed: number,
    private readonly signal?: AbortSignal,
    private readonly listener?: PacketListener,
  ) {
    this.blueprint = Blueprint.of(topology);
    this.directory = this.blueprint.directory;
    for (const node of topology.nodes.values()) {
      const slot: Slot = {
        node,
        ledger: new SampleAccumulator(this.directory),
        management: MONITOR_ADDRESS + 1 + this.slots.size,
        faults: NO_FAULTS,
        log: new Denque([], { capacity: MAX_LOG_LINES }),
        frozen: false,
        boots: 0,
        station: undefined,
        agent: undefined,
        glancer: undefined,
        glanced: undefined,
        watched: undefined,
        wakeMs: Infinity,
        wake: (deadline) => this.wake(slot, deadline),
      };
      this.slots.set(node.name, slot);
      node.attachments.forEach(({ address }, iface) => this.ports.set(address | 0, { slot, iface }));
    }
    for (const slot of this.slots.values()) if (slot.node.start) this.boot(slot);
  }

  now(): number {
    return this.scheduler.nowMs;
  }

  timeOf(clockMs: number): number {
    return clockMs;
  }

  async sleepUntil(ms: number): Promise<void> {
    do {
      if (performance.now() - this.yieldedMs > YIELD_EVERY_MS) {
        this.onYield?.();
        await setImmediate();
        this.yieldedMs = performance.now();
      }
      const room = this.listener?.whenReady?.();
      if (room) await room;
      this.signal?.throwIfAborted();
    } while (!this.scheduler.runUntil(ms, EVENTS_A_BATCH));
  }

  async sleepUntilChange(gateways: readonly string[], ms: number): Promise<void> {
    const slots = gateways.map((name) => lookUp(this.slots, name));
    for (const slot of slots) slot.watched = this.glanceOf(slot);
    try {
      await this.sleepUntil(ms);
    } finally {
      for (const slot of slots) slot.watched = undefined;
    }
  }

  saveFaults(_book: () => FaultSnapshot, faults: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    return this.each([...faults.keys()], (slot) => (slot.faults = lookUp(faults, slot.node.name)));
  }

  applyFaults(nodes: readonly string[]): Promise<void> {
    return this.each(nodes, (slot) => this.giveFaults(slot));
  }

  command(node: string, command: Command): Promise<void> {
    this.tell(lookUp(this.slots, node), command);
    return Promise.resolve();
  }

  start(nodes: readonly string[]): Promise<void> {
    return this.each(nodes, (slot) => this.boot(slot));
  }

  async halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    if (how === 'stop') {
      await this.each(nodes, (slot) => {
        this.log(slot, () => 'stopping');
        slot.station?.stop(this.now());
        this.arm(slot);
      });
      const isLeaving = (node: string): boolean => lookUp(this.slots, node).station?.phase === 'running';
      while (nodes.some(isLeaving)) await this.sleepUntil(this.now() + LEAVING_LOOK_MS);
    }
    await this.pause(nodes);
    await this.each(
      nodes,
      (slot) =>
        ([slot.station, slot.agent, slot.glancer, slot.frozen] = [undefined, undefined, undefined, false]),
    );
  }

  async pause(nodes: readonly string[]): Promise<void> {
    await this.sample(nodes);
    await this.each(nodes, (slot) => {
      slot.frozen = true;
      slot.ledger.markDown();
    });
  }

  resume(nodes: readonly string[]): Promise<void> {
    return this.each(nodes, (slot) => (slot.frozen = false));
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    return Promise.resolve(this.sampleNow(nodes));
  }

  /** Runs an action at that virtual time, between the nodes' own. */
  at(ms: number, action: () => void): void {
    this.scheduler.at(ms, () => action());
  }

  /** A look inside a running gateway, which is far cheaper than a sample. */
  gateway(node: string): Gateway | undefined {
    return lookUp(this.slots, node).station?.gateway;
  }

  /** Samples that hold only routes and neighbors' states. While those stay as they are, it is the same object. */
  glance(gateways: readonly string[]): Samples {
    return this.routeSnapshot(gateways);
  }

  routeSnapshot(gateways: readonly string[]): Samples {
    const { glanced } = this;
    const samples = gateways.map((name) => this.glanceOf(lookUp(this.slots, name)));
    if (gateways.length !== glanced.size || gateways.some((name, at) => glanced.get(name) !== samples[at]))
      this.glanced = new Map(gateways.map((name, at) => [name, itemAt(samples, at)]));
    return this.glanced;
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
    const { station, frozen } = lookUp(this.slots, node);
    return station?.phase === 'running' && !frozen ? station.pings : [];
  }

  sampleNow(nodes: readonly string[]): Samples {
    const samples = nodes.map((node) => {
      const { station, ledger, frozen } = lookUp(this.slots, node);
      if (station && !frozen) ledger.record(station.report(this.now()), this.now());
      return [node, ledger.sample] as const;
    });
    return new Map(samples);
  }

  request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    const slot = lookUp(this.slots, node);
    slot.agent ??= slot.station && new Agent(slot.station, slot.management, this.topology.hmpPassword);
    const question = emitDatagram({
      source: MONITOR_ADDRESS,
      destination: slot.management,
      protocol,
      payload,
    });
    this.show(MANAGEMENT_NET, MONITOR, node, question);
    const answer = slot.agent?.answer(question, this.now());
    if (answer) this.show(MANAGEMENT_NET, node, MONITOR, answer);
    this.arm(slot);
    const parsed = answer && parseDatagram(answer);
    return Promise.resolve(parsed?.ok ? parsed.value.payload : undefined);
  }

  traps(after = '0'): ReturnType<Lab['traps']> {
    return Promise.resolve(this.kept.toArray().filter(({ id }) => Number(id) > Number(after)));
  }

  logs(): Promise<Logs> {
    return Promise.resolve(
      new Map(
        [...this.slots].map(([node, { log }]) => [
          nodeService(node),
          log
            .toArray()
            .map(({ atMs, text }) => `${(atMs / 1000).toFixed(3)}s ${text()}\n`)
            .join(''),
        ]),
      ),
    );
  }

  private glanceOf(slot: Slot): Sample {
    const gateway = slot.station?.gateway;
    if (gateway === undefined) return NEVER_SAMPLED;
    slot.glancer ??= new Glancer(gateway, this.topology.nets, this.directory);
    return (slot.glanced ??= slot.glancer.glance());
  }

  private each(nodes: readonly string[], work: (slot: Slot) => unknown): Promise<void> {
    for (const node of nodes) work(lookUp(this.slots, node));
    return Promise.resolve();
  }

  private log(slot: Slot, text: () => string): void {
    slot.log.push({ atMs: this.now(), text });
  }

  private giveFaults(slot: Slot): void {
    if (slot.station === undefined || slot.frozen) return;
    const { faults } = slot;
    if (faults !== NO_FAULTS) this.log(slot, () => this.directory.describeFaults(faults));
    this.tell(slot, faults);
  }

  private boot(slot: Slot): void {
    const { node } = slot;
    const config = this.blueprint.configOf(node);
    this.log(slot, () => describeNode(config));
    slot.station = new Station(config, {
      log: (event) => this.log(slot, () => this.directory.describe(event)),
      trap: (entries) => {
        for (const { kind, atMs, count, details } of slot.ledger.recordTraps(node.name, entries, this.now()))
          this.kept.push({ node: node.name, kind, atMs, count, details, id: String(++this.trapsSeen) });
      },
      plugin: pluginLoader((text) => this.log(slot, () => text)),
      bootId: ++slot.boots,
      random: seededRandom(this.seed, node.name),
      carrier: (iface) => this.carrierOf(itemAt(node.attachments, iface)),
    });
    this.giveFaults(slot);
  }

  private carrierOf({ net, address }: Attachment): Carrier {
    // Most nets have two ends, and each look-up is a wait for memory.
    let usual = 0;
    let slot: Slot | undefined;
    let iface = 0;
    return (to, bytes) => {
      this.tap?.(net.name, bytes);
      if (slot === undefined || (to | 0) !== usual) {
        const port = this.ports.get((usual = to | 0));
        if (port === undefined) throw new Error('a link carried a datagram to no station');
        ({ slot, iface } = port);
      }
      this.scheduler.post({ slot, iface, from: address, bytes });
      return true;
    };
  }

  private deliver({ slot, iface, from, bytes }: Crossing): void {
    if (this.listener && slot.station?.takes(iface, from)) {
      const { net } = itemAt(slot.node.attachments, iface);
      this.show(net.name, this.directory.station(from), slot.node.name, bytes);
    }
    slot.station?.receive(iface, from, bytes, this.now());
    this.arm(slot);
  }

  private show(net: string, from: string, to: string, bytes: Buffer): void {
    if (this.listener?.nets.has(net)) this.listener.onPacket(net, { clockMs: this.now(), from, to, bytes });
  }

  private tell(slot: Slot, command: Command): void {
    slot.station?.command(command, this.now());
    this.arm(slot);
  }

  private arm(slot: Slot): void {
    this.onActivity?.(slot.node.name);
    slot.glanced = undefined;
    if (slot.watched && this.glanceOf(slot) !== slot.watched) {
      slot.watched = undefined;
      this.scheduler.stopAfterThisInstant();
    }
    const deadline = slot.station?.nextDeadline() ?? Infinity;
    if (deadline >= slot.wakeMs) return;
    slot.wakeMs = deadline;
    this.scheduler.at(deadline, slot.wake);
  }

  private wake(slot: Slot, deadline: number): void {
    if (slot.wakeMs !== deadline) return; // An earlier wake-up took its place.
    slot.wakeMs = Infinity;
    slot.station?.onTime(this.now());
    this.arm(slot);
  }
}
