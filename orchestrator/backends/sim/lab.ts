import { setImmediate } from 'node:timers/promises';
import Denque from 'denque';
import { itemAt } from '../../../node/engine';
import { describeNode, Directory } from '../../../node/monitor/directory';
import { Ledger } from '../../../node/monitor/ledger';
import type { Samples } from '../../../node/monitor/sample';
import { seededRandom } from '../../../node/random';
import { Station } from '../../../node/station';
import type { Address } from '../../../node/wire/address';
import { NO_FAULTS, type Command, type FaultsCommand } from '../../../node/wire/command';
import type { Book } from '../../faults/book';
import { namesOf, nodeConfig } from '../../topology/configs';
import { lookUp, type Topology, type TopologyNode } from '../../topology/topology';
import { MAX_LOG_LINES, type Lab, type Logs } from '../lab';
import { nodeService } from '../docker/names';
import { Scheduler } from './scheduler';

/** What a datagram takes to cross a net that has no `delay`: about that of a Docker bridge. */
const CROSSING_MS = 0.1;
/** The simulator lets Node handle signals this often, in real time. */
const YIELD_EVERY_MS = 50;
const EVENTS_A_BATCH = 1000;

interface Slot {
  readonly node: TopologyNode;
  readonly ledger: Ledger;
  faults: FaultsCommand;
  readonly log: Denque<string>;
  frozen: boolean;
  boots: number;
  /** Absent while the node is off. */
  station?: Station;
  /** The earliest wake-up that is scheduled. */
  wakeMs: number;
}

/** All of a catenet's engines in one process, in virtual time. */
export class SimLab implements Lab {
  private readonly scheduler = new Scheduler();
  private readonly slots = new Map<string, Slot>();
  private readonly ports = new Map<Address, { slot: Slot; iface: number }>();
  private readonly directory: Directory;
  private yieldedMs = performance.now();

  constructor(
    private readonly topology: Topology,
    private readonly seed: number,
    private readonly signal?: AbortSignal,
  ) {
    this.directory = new Directory(namesOf(topology));
    for (const node of topology.nodes.values()) {
      const slot: Slot = {
        node,
        ledger: new Ledger(this.directory),
        faults: NO_FAULTS,
        log: new Denque([], { capacity: MAX_LOG_LINES }),
        frozen: false,
        boots: 0,
        wakeMs: Infinity,
      };
      this.slots.set(node.name, slot);
      node.attachments.forEach(({ address }, iface) => this.ports.set(address, { slot, iface }));
      if (node.start) this.boot(slot);
    }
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
        await setImmediate();
        this.yieldedMs = performance.now();
      }
      this.signal?.throwIfAborted();
    } while (!this.scheduler.runUntil(ms, EVENTS_A_BATCH));
  }

  keep(_book: Book, faults: ReadonlyMap<string, FaultsCommand>): Promise<void> {
    return this.each([...faults.keys()], (slot) => (slot.faults = lookUp(faults, slot.node.name)));
  }

  brief(nodes: readonly string[]): Promise<void> {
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
    await this.freeze(nodes);
    await this.each(nodes, (slot) => {
      [slot.station, slot.frozen] = [undefined, false];
      if (how === 'stop') this.log(slot, 'stopping');
    });
  }

  async freeze(nodes: readonly string[]): Promise<void> {
    await this.sample(nodes);
    await this.each(nodes, (slot) => {
      slot.frozen = true;
      slot.ledger.markDown();
    });
  }

  thaw(nodes: readonly string[]): Promise<void> {
    return this.each(nodes, (slot) => (slot.frozen = false));
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    const samples = nodes.map((node) => {
      const { station, ledger, frozen } = lookUp(this.slots, node);
      if (station && !frozen) ledger.record(station.report(this.now()), this.now());
      return [node, ledger.sample] as const;
    });
    return Promise.resolve(new Map(samples));
  }

  logs(): Promise<Logs> {
    return Promise.resolve(
      new Map([...this.slots].map(([node, { log }]) => [nodeService(node), log.toArray().join('')])),
    );
  }

  private each(nodes: readonly string[], work: (slot: Slot) => unknown): Promise<void> {
    for (const node of nodes) work(lookUp(this.slots, node));
    return Promise.resolve();
  }

  private log(slot: Slot, text: string): void {
    slot.log.push(`${(this.now() / 1000).toFixed(3)}s ${text}\n`);
  }

  private giveFaults(slot: Slot): void {
    if (slot.station === undefined || slot.frozen) return;
    if (slot.faults !== NO_FAULTS) this.log(slot, this.directory.describeFaults(slot.faults));
    this.tell(slot, slot.faults);
  }

  private boot(slot: Slot): void {
    const { node } = slot;
    const config = nodeConfig(this.topology, node);
    this.log(slot, describeNode(config));
    slot.station = new Station(config, {
      log: (event) => this.log(slot, this.directory.describe(event)),
      bootId: ++slot.boots,
      random: seededRandom(this.seed, node.name),
      carry: (iface, to, bytes) => {
        const from = itemAt(node.attachments, iface).address;
        this.scheduler.at(this.now() + CROSSING_MS, () => this.deliver(from, to, bytes));
        return true;
      },
    });
    this.giveFaults(slot);
  }

  private deliver(from: Address, to: Address, bytes: Buffer): void {
    const port = this.ports.get(to);
    if (port === undefined) throw new Error('a link carried a datagram to no station');
    port.slot.station?.receive(port.iface, from, bytes, this.now());
    this.arm(port.slot);
  }

  private tell(slot: Slot, command: Command): void {
    slot.station?.command(command, this.now());
    this.arm(slot);
  }

  private arm(slot: Slot): void {
    const deadline = slot.station?.nextDeadline() ?? Infinity;
    if (deadline >= slot.wakeMs) return;
    slot.wakeMs = deadline;
    this.scheduler.at(deadline, () => {
      if (slot.wakeMs !== deadline) return; // An earlier wake-up took its place.
      slot.wakeMs = Infinity;
      slot.station?.onTime(this.now());
      this.arm(slot);
    });
  }
}
