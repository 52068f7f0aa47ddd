import { setImmediate } from 'node:timers/promises';
import { itemAt } from '../../../node/engine';
import { Directory } from '../../../node/monitor/directory';
import { Ledger } from '../../../node/monitor/ledger';
import type { Samples } from '../../../node/monitor/sample';
import { seededRandom } from '../../../node/random';
import { Station } from '../../../node/station';
import type { Address } from '../../../node/wire/address';
import { NO_FAULTS, type Command } from '../../../node/wire/command';
import { namesOf, nodeConfig } from '../../topology/configs';
import { lookUp, type Topology, type TopologyNode } from '../../topology/topology';
import type { Lab } from '../lab';
import { Scheduler } from './scheduler';

/** What a datagram takes to cross a net that has no `delay`: about that of a Docker bridge. */
const CROSSING_MS = 0.1;
/** The simulator lets Node handle signals this often, in real time. */
const YIELD_EVERY_MS = 50;
const EVENTS_A_BATCH = 1000;

interface Slot {
  readonly node: TopologyNode;
  readonly ledger: Ledger;
  faults: Command;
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
  private yieldedMs = performance.now();

  constructor(
    private readonly topology: Topology,
    private readonly seed: number,
    private readonly signal?: AbortSignal,
  ) {
    const directory = new Directory(namesOf(topology));
    for (const node of topology.nodes.values()) {
      const slot: Slot = {
        node,
        ledger: new Ledger(directory),
        faults: NO_FAULTS,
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

  setFaults(faults: ReadonlyMap<string, Command>): Promise<void> {
    for (const [node, command] of faults) {
      const slot = lookUp(this.slots, node);
      slot.faults = command;
      this.tell(slot, command);
    }
    return Promise.resolve();
  }

  command(node: string, command: Command): Promise<void> {
    this.tell(lookUp(this.slots, node), command);
    return Promise.resolve();
  }

  start(nodes: readonly string[]): Promise<void> {
    for (const node of nodes) this.boot(lookUp(this.slots, node));
    return Promise.resolve();
  }

  async halt(nodes: readonly string[]): Promise<void> {
    await this.sample(nodes);
    for (const node of nodes) {
      const slot = lookUp(this.slots, node);
      slot.station = undefined;
      slot.ledger.markDown();
    }
  }

  sample(nodes: readonly string[]): Promise<Samples> {
    const samples = nodes.map((node) => {
      const { station, ledger } = lookUp(this.slots, node);
      if (station) ledger.record(station.report(this.now()), this.now());
      return [node, ledger.sample] as const;
    });
    return Promise.resolve(new Map(samples));
  }

  private boot(slot: Slot): void {
    const { node } = slot;
    slot.station = new Station(nodeConfig(this.topology, node), {
      bootId: ++slot.boots,
      random: seededRandom(this.seed, node.name),
      carry: (iface, to, bytes) => {
        const from = itemAt(node.attachments, iface).address;
        this.scheduler.at(this.now() + CROSSING_MS, () => this.deliver(from, to, bytes));
        return true;
      },
    });
    this.tell(slot, slot.faults);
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
