import type { Samples } from '../../node/monitor/sample';
import type { Address } from '../../node/wire/address';
import { MAX_PING_ID } from '../../node/wire/command';
import type { Lab } from '../backends/lab';
import { newBook, type Book, type Entry } from '../faults/book';
import type { Effects } from '../faults/effects';
import { FaultKeeper } from '../faults/keeper';
import { lossTimeoutMs, samplingMs } from '../topology/timing';
import { lookUp, type Topology } from '../topology/topology';
import type { Job } from './exec';
import type { Judged } from './expect/glance';
import type { ActionOf, Target } from './schema';
import { sendCommand } from './sending';

export interface Flow {
  readonly id: number;
  readonly send: ActionOf<'send'>;
}

/** A scenario's hold on a lab: its faults, its flows and its time. */
export class Session {
  readonly keeper: FaultKeeper;
  /** By the name of their step. */
  readonly flows = new Map<string, Flow>();
  /** The commands in the background, likewise. */
  readonly jobs = new Map<string, Job>();
  /** Named or not. */
  readonly allFlows: Flow[] = [];
  /** What the nodes held as each named step began. */
  readonly marks = new Map<string, Samples>();
  /** The latest look at the tables. Most find them as the last did. */
  judged: Judged | undefined;
  private readonly samplingMs: number;
  private readonly ownLossTimeoutMs: number;

  private lastPingId = 0;

  constructor(
    readonly topology: Topology,
    readonly lab: Lab,
    note?: (text: string, entry?: Entry) => void,
    book: Book = newBook(topology),
  ) {
    this.keeper = new FaultKeeper(topology, lab, book, note);
    this.samplingMs = Math.min(samplingMs(topology), lab.maxLookMs ?? Infinity);
    this.ownLossTimeoutMs = lossTimeoutMs(topology);
  }

  get faults(): Effects {
    return this.keeper.effects;
  }

  /** How long to wait for a datagram that is sent now, or its answer, before taking it for lost. */
  get lossTimeoutMs(): number {
    return this.ownLossTimeoutMs + 2 * this.faults.slownessMs;
  }

  /** Whether an impairment may be holding datagrams back. */
  get isHolding(): boolean {
    return this.faults.slownessMs > 0 || this.lab.now() < this.keeper.heldUntilMs;
  }

  /** When to give up on what was sent before `sinceMs`, which an impairment may hold though it has healed. */
  lostAtMs(sinceMs: number): number {
    return Math.max(sinceMs, this.keeper.heldUntilMs) + this.lossTimeoutMs;
  }

  /**
   * Calls `look` once a sample interval, and at `endMs`, until it gives a result. It is told when its
   * look is the last, and has to give one then.
   */
  async watch<T>(endMs: number, look: (last: boolean) => Promise<T | undefined>): Promise<T> {
    for (;;) {
      const startMs = this.lab.now();
      const result = await look(startMs >= endMs);
      if (result !== undefined) return result;
      await this.keeper.passUntil(Math.min(startMs + this.samplingMs, endMs));
    }
  }

  async send(send: ActionOf<'send'>, name: string | undefined): Promise<void> {
    const id = this.allFlows.length + 1;
    this.allFlows.push({ id, send });
    if (name !== undefined) this.flows.set(name, { id, send });
    await this.lab.command(send.from, sendCommand(id, send, this));
  }

  nextPingId(): number {
    return (this.lastPingId = (this.lastPingId % MAX_PING_ID) + 1);
  }

  /** A gateway has several addresses: this takes the first that no cut touches, if there is one. */
  addressOf(target: Target): Address {
    if (typeof target !== 'string') return target;
    const { attachments } = lookUp(this.topology.nodes, target);
    return (attachments.find(({ net }) => !this.faults.touches(target, net.name)) ?? attachments[0]).address;
  }

  running(nodes: Iterable<string>): string[] {
    return [...new Set(nodes)].filter((node) => this.faults.isRunning(node));
  }

  sampleAll(): Promise<Samples> {
    return this.lab.sample([...this.topology.nodes.keys()]);
  }
}
