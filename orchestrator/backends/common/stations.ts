// All the nodes of a catenet as objects in one process, with the nets between them. `sim` runs their events as fast as it
// can, and `netns` runs each when a real clock reaches it.
import Denque from 'denque';
import { itemAt } from '../../../node/base/arrays';
import type { NodeConfig } from '../../../node/base/config';
import { seededRandom } from '../../../node/base/random';
import { Station, type Platform } from '../../../node/kinds/station';
import type { Carrier } from '../../../node/link/impairment';
import { Agent } from '../../../node/management/agent';
import { describeNode, NameDirectory } from '../../../node/management/directory';
import { pluginLoader } from '../../../node/platform/plugin-loader';
import { toAddress, type Address } from '../../../node/wire/address';
import { NO_FAULTS, type Command, type FaultsCommand } from '../../../node/wire/command';
import type { TrapEntry } from '../../../node/wire/hmp-gateway';
import { emitDatagram, parseDatagram } from '../../../node/wire/ip';
import { MANAGEMENT_NET, MONITOR } from '../../../node/wire/tap';
import { MAX_LOG_LINES, type Logs } from '../../lab/lab';
import { nodeLogName } from '../../lab/log-names';
import type { PacketListener } from '../../lab/packet-listener';
import { lookUp, type Attachment, type Topology, type TopologyNode } from '../../topology/common/topology';
import { namesOf, nodeConfig } from '../../topology/configs';
import { Scheduler } from './scheduler';

/** How often a backend checks whether a stopping node has finished sending its last messages. */
export const STOP_POLL_MS = 1;
/**
 * The monitor's address on the management net, which is visible only in captures. The nodes have the following
 * addresses.
 */
const MONITOR_ADDRESS = toAddress('198.18.0.1');

/** One node, over all its runs. */
export interface LocalNode<State> {
  readonly definition: TopologyNode;
  /** What the backend keeps for this node. */
  readonly state: State;
  readonly management: Address;
  /** The node receives these whenever it starts. */
  faults: FaultsCommand;
  /** A line's text is formatted only when the log is read, which is rare. */
  readonly log: Denque<{ readonly atMs: number; readonly text: () => string }>;
  isPaused: boolean;
  bootCount: number;
  /** Undefined while the node is off. */
  station: Station | undefined;
  agent: Agent | undefined;
  /** The earliest wake-up that is scheduled. */
  wakeMs: number;
}

/** A node's interface on a net. */
interface Port<State> {
  readonly node: LocalNode<State>;
  readonly iface: number;
}

/** A datagram on its way across a net. */
interface Crossing<State> {
  readonly port: Port<State>;
  readonly from: Address;
  readonly bytes: Buffer;
}

export interface StationsOptions<State> {
  readonly seed: number;
  /** The time that a datagram takes to cross a net that has no `delay`. */
  readonly crossingMs: number;
  readonly listener: Pick<PacketListener, 'nets' | 'onPacket'> | undefined;
  initialState(): State;
  onTrap(node: string, entries: readonly TrapEntry[]): void;
  /** Called after every event that a node handles, before its next timer is scheduled. */
  onEvent(node: LocalNode<State>): void;
}

/** What a backend adds to the services of one run of a node. */
export type PlatformExtras = Partial<Omit<Platform, 'bootId' | 'random' | 'carrier' | 'trap' | 'plugin'>>;

export class Stations<State> {
  readonly scheduler: Scheduler<Crossing<State>>;
  readonly directory: NameDirectory;
  /** Called with each datagram that is sent onto a net. */
  tap: ((net: string, bytes: Buffer) => void) | undefined;
  private readonly nodes = new Map<string, LocalNode<State>>();
  private readonly ports = new Map<Address, Port<State>>();

  /** Every node is off at first. */
  constructor(
    private readonly topology: Topology,
    private readonly options: StationsOptions<State>,
  ) {
    this.scheduler = new Scheduler(options.crossingMs, (crossing) => this.deliver(crossing));
    this.directory = new NameDirectory(namesOf(topology));
    for (const definition of topology.nodes.values()) {
      const node: LocalNode<State> = {
        definition,
        state: options.initialState(),
        management: MONITOR_ADDRESS + 1 + this.nodes.size,
        faults: NO_FAULTS,
        log: new Denque([], { capacity: MAX_LOG_LINES }),
        isPaused: false,
        bootCount: 0,
        station: undefined,
        agent: undefined,
        wakeMs: Infinity,
      };
      this.nodes.set(definition.name, node);
      definition.attachments.forEach(({ address }, iface) => this.ports.set(address, { node, iface }));
    }
  }

  node(name: string): LocalNode<State> {
    return lookUp(this.nodes, name);
  }

  configOf({ definition }: LocalNode<State>): NodeConfig {
    return nodeConfig(this.topology, definition);
  }

  /** Gives the node a new station, which is silent until `sendFaults`. */
  boot(node: LocalNode<State>, extras: PlatformExtras = {}): Station {
    const config = this.configOf(node);
    const { name, attachments } = node.definition;
    this.log(node, () => describeNode(config));
    return (node.station = new Station(config, {
      ...extras,
      log: (event) => {
        this.log(node, () => this.directory.describe(event));
        extras.log?.(event);
      },
      trap: (entries) => this.options.onTrap(name, entries),
      plugin: pluginLoader((text) => this.log(node, () => text)),
      bootId: ++node.bootCount,
      random: seededRandom(this.options.seed, name),
      carrier: (iface) => this.carrierOf(itemAt(attachments, iface)),
    }));
  }

  saveFaults(commands: ReadonlyMap<string, FaultsCommand>): void {
    for (const [name, faults] of commands) this.node(name).faults = faults;
  }

  /** Sends the node its saved faults, if it is running. */
  sendFaults(node: LocalNode<State>): void {
    if (node.station === undefined || node.isPaused) return;
    const { faults } = node;
    if (faults !== NO_FAULTS) this.log(node, () => this.directory.describeFaults(faults));
    this.sendCommand(node, faults);
  }

  sendCommand(node: LocalNode<State>, command: Command): void {
    node.station?.command(command, this.scheduler.nowMs);
    this.afterEvent(node);
  }

  /** Begins a graceful shutdown. It is over when `isStopping` is false. */
  beginStop(node: LocalNode<State>): void {
    this.log(node, () => 'stopping');
    node.station?.stop(this.scheduler.nowMs);
    this.afterEvent(node);
  }

  isStopping(node: LocalNode<State>): boolean {
    return node.station?.phase === 'running';
  }

  switchOff(node: LocalNode<State>): void {
    // A kernel still has the station, and closes the connections of a killed program. A crash must not send that.
    node.station?.command({ kind: 'silence' }, this.scheduler.nowMs);
    node.station = node.agent = undefined;
    node.isPaused = false;
  }

  /** As `Lab.request`. */
  request(node: LocalNode<State>, protocol: number, payload: Buffer): Buffer | undefined {
    const { name } = node.definition;
    node.agent ??= node.station && new Agent(node.station, node.management, this.topology.hmpPassword);
    const datagram = emitDatagram({
      source: MONITOR_ADDRESS,
      destination: node.management,
      protocol,
      payload,
    });
    this.notifyListener(MANAGEMENT_NET, MONITOR, name, datagram);
    const answer = node.agent?.answer(datagram, this.scheduler.nowMs);
    if (answer) this.notifyListener(MANAGEMENT_NET, name, MONITOR, answer);
    this.afterEvent(node);
    const parsed = answer && parseDatagram(answer);
    return parsed?.ok ? parsed.value.payload : undefined;
  }

  /** The times in the logs count from `originMs`. */
  logs(originMs = 0): Logs {
    return new Map(
      [...this.nodes].map(([name, { log }]) => [
        nodeLogName(name),
        log
          .toArray()
          .map(({ atMs, text }) => `${((atMs - originMs) / 1000).toFixed(3)}s ${text()}\n`)
          .join(''),
      ]),
    );
  }

  /** Call this after every event that a node handles. It tells the backend, and schedules the node's next timer. */
  afterEvent(node: LocalNode<State>): void {
    this.options.onEvent(node);
    const deadline = node.station?.nextDeadline() ?? Infinity;
    if (deadline >= node.wakeMs) return;
    node.wakeMs = deadline;
    this.scheduler.at(deadline, () => this.wake(node, deadline));
  }

  private wake(node: LocalNode<State>, deadline: number): void {
    if (node.wakeMs !== deadline) return; // An earlier wake-up has replaced this one.
    node.wakeMs = Infinity;
    node.station?.onTime(this.scheduler.nowMs);
    this.afterEvent(node);
  }

  private log(node: LocalNode<State>, text: () => string): void {
    node.log.push({ atMs: this.scheduler.nowMs, text });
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

  private deliver({ port: { node, iface }, from, bytes }: Crossing<State>): void {
    if (this.options.listener && node.station?.accepts(iface, from)) {
      const { net } = itemAt(node.definition.attachments, iface);
      this.notifyListener(net.name, this.directory.station(from), node.definition.name, bytes);
    }
    node.station?.receive(iface, from, bytes, this.scheduler.nowMs);
    this.afterEvent(node);
  }

  private notifyListener(net: string, from: string, to: string, bytes: Buffer): void {
    const { listener } = this.options;
    if (listener?.nets.has(net)) listener.onPacket(net, { clockMs: this.scheduler.nowMs, from, to, bytes });
  }
}
