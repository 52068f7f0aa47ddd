import type { Samples } from '../../node/monitor/sample';
import type { Address } from '../../node/wire/address';
import { MAX_FLOW_COUNT, type Command } from '../../node/wire/command';
import type { Lab } from '../backends/lab';
import { lossTimeoutMs, samplingMs } from '../topology/timing';
import { lookUp, type Topology } from '../topology/topology';
import { Faults, type Fault } from './faults';
import type { ActionOf, Target } from './schema';

/** About what a container takes to stop and start. The simulator keeps to it, so that neighbors see the same. */
const RESTART_MS = 1500;

export interface Flow {
  readonly id: number;
  readonly send: ActionOf<'send'>;
}

/** A scenario's hold on a lab: it keeps the lab true to the faults in force, as time passes. */
export class Session {
  readonly faults: Faults;
  readonly samplingMs: number;
  readonly lossTimeoutMs: number;
  /** By the name of their step. */
  readonly flows = new Map<string, Flow>();
  /** What the nodes held as each named step began. */
  readonly marks = new Map<string, Samples>();
  /** Each fault in force, with its name and when it heals by itself. */
  private readonly active = new Map<Fault, { name: string | undefined; untilMs: number }>();
  private lastFlowId = 0;
  private lastPingId = 0;

  constructor(
    readonly topology: Topology,
    readonly lab: Lab,
    private readonly onExpiry: (fault: Fault) => void,
  ) {
    this.faults = new Faults(topology);
    this.samplingMs = samplingMs(topology);
    this.lossTimeoutMs = lossTimeoutMs(topology);
  }

  /** Lets time pass. Faults with a `for` heal on the way, between samples and never during one. */
  async passUntil(ms: number): Promise<void> {
    for (;;) {
      const dueMs = Math.min(...[...this.active.values()].map(({ untilMs }) => untilMs));
      await this.lab.sleepUntil(Math.min(ms, dueMs));
      if (dueMs > Math.max(ms, this.lab.now())) return;
      const expired = [...this.active].filter(([, { untilMs }]) => untilMs <= dueMs).map(([fault]) => fault);
      expired.forEach(this.onExpiry);
      await this.lift(expired);
    }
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
      await this.passUntil(Math.min(startMs + this.samplingMs, endMs));
    }
  }

  async inject(fault: Fault, name: string | undefined, forMs = Infinity): Promise<void> {
    const victims = fault.kind === 'cut' ? [] : this.running(fault.nodes);
    this.faults.add(fault);
    if (fault.kind === 'cut') await this.programLinks([fault]);
    else await this.lab.halt(victims, fault.kind);
    this.active.set(fault, { name, untilMs: this.lab.now() + forMs });
  }

  async heal(name: string): Promise<void> {
    const named = [...this.active].filter(([, each]) => name === 'all' || each.name === name);
    await this.lift(named.map(([fault]) => fault));
  }

  async start(nodes: readonly string[]): Promise<void> {
    await this.startRevived(() => nodes.forEach((node) => this.faults.release(node)));
  }

  async restart(nodes: readonly string[]): Promise<void> {
    const backMs = this.lab.now() + RESTART_MS;
    await this.inject({ kind: 'stop', nodes: [...nodes] }, undefined);
    await this.passUntil(backMs);
    await this.start(nodes);
  }

  async send(send: ActionOf<'send'>, name: string | undefined): Promise<void> {
    const { from, to, count = MAX_FLOW_COUNT, interval: intervalMs, size, ttl, dontFragment } = send;
    const id = ++this.lastFlowId;
    if (name !== undefined) this.flows.set(name, { id, send });
    const shape = { count, intervalMs, size, ttl, dontFragment };
    await this.lab.command(from, { kind: 'send', id, to: this.addressOf(to), ...shape });
  }

  nextPingId(): number {
    return (this.lastPingId = (this.lastPingId % 0xffff) + 1);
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

  private async lift(faults: readonly Fault[]): Promise<void> {
    await this.startRevived(async () => {
      for (const fault of faults) {
        this.active.delete(fault);
        this.faults.remove(fault);
      }
      await this.programLinks(faults);
    });
  }

  /** Makes a change to the faults, then starts each node that nothing keeps off any longer. */
  private async startRevived(change: () => Promise<void> | void): Promise<void> {
    const off = [...this.topology.nodes.keys()].filter((node) => !this.faults.isRunning(node));
    await change();
    const revived = this.running(off);
    if (revived.length > 0) await this.lab.start(revived);
  }

  /** Tells each node that these faults concern all of its cuts, afresh. */
  private async programLinks(changed: readonly Fault[]): Promise<void> {
    const nodes = changed.flatMap((fault) => {
      if (fault.kind !== 'cut') return [];
      return fault.node ?? [...lookUp(this.topology.nets, fault.net).members.keys()];
    });
    const command = (node: string): Command => ({ kind: 'faults', cuts: this.faults.cutsAt(node) });
    if (nodes.length > 0) await this.lab.setFaults(new Map(nodes.map((node) => [node, command(node)])));
  }
}
