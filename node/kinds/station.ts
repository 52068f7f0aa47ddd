import { itemAt } from '../base/arrays';
import type { NodeConfig } from '../base/config';
import { once, withLazy } from '../base/lazy';
import type { Random } from '../base/random';
import { earliest, type Timed } from '../base/time';
import { listed, MANAGEMENT_COUNTERS, zeroed } from '../ip/counters';
import type { Carrier } from '../link/impairment';
import { Link } from '../link/link';
import { protocolOf } from '../protocols';
import type { PluginLoader } from '../protocols/common/loaded-plugin';
import { NO_ROUTES } from '../protocols/common/route-table';
import type { Address } from '../wire/address';
import type { Command, FaultsCommand } from '../wire/command';
import type { TrapEntry } from '../wire/hmp-gateway';
import { NO_TIMING, type NodeEvent, type Report } from '../wire/report';
import { type Environment, type Tables } from './common/core';
import type { FastPath } from './gateway/fast-path';
import { Gateway } from './gateway/gateway';
import { Host } from './host/host';

/** How many of its latest events a node reports. */
export const MAX_EVENTS = 16;
const NO_TABLES: Tables = {
  counters: [],
  interfaces: [],
  neighbors: [],
  routes: NO_ROUTES,
  firstHop: 0,
  matrix: [],
};
/** How long a gateway that is stopped waits for its exterior neighbors to acknowledge that it is going down. */
export const FAREWELL_MS = 2000;

/** What a backend gives one run of a node. */
export interface Platform {
  readonly bootId: number;
  readonly random: Random;
  /** What puts datagrams on an interface's net. */
  carrier(iface: number): Carrier;
  /** Takes over some of the faults, and gives back those left to the node; undefined if it could not. */
  offload?(faults: FaultsCommand): FaultsCommand | undefined;
  trap?(entries: readonly TrapEntry[]): void;
  log?(event: NodeEvent): void;
  timing?(): Report['timing'];
  readonly plugin?: PluginLoader;
  readonly toKernel?: Environment['toKernel'];
}

/**
 * A whole node, the same under both backends: an engine behind its links.
 *
 * It waits until it has been told its faults, so that nothing leaks through a cut when it restarts.
 */
export class Station implements Timed {
  /** The time of the call in progress. */
  nowMs = 0;
  readonly managementCounters = zeroed(MANAGEMENT_COUNTERS);
  private readonly links: readonly Link[];
  /** Those of them that may hold datagrams, and so have timers; absent while none may. */
  private holding: readonly Link[] | undefined;
  private readonly events: NodeEvent[] = [];
  private engine: Host | Gateway | undefined;
  private fast: FastPath | undefined;
  /** When a node that has been stopped falls silent, at the latest. */
  private goneMs: number | undefined;
  private paused = false;
  /** Whether every link admits everything. */
  private isOpen = false;

  constructor(
    readonly config: NodeConfig,
    private readonly platform: Platform,
  ) {
    this.links = config.interfaces.map(
      (each, iface) => new Link(each, platform.carrier(iface), platform.random, this),
    );
  }

  /** Undefined for a host, and before the node has been told its faults. */
  get gateway(): Gateway | undefined {
    return this.engine instanceof Gateway ? this.engine : undefined;
  }

  get phase(): Report['phase'] {
    if (this.stopping) return 'stopping';
    return this.engine ? 'running' : 'waiting';
  }

  /** Those of `report`. */
  get pings(): Report['pings'] {
    return this.engine?.endpoint.traffic.reportPings() ?? [];
  }

  /** Of a gateway at work, whose protocol allows it. It has to be settled before the station is called again. */
  get fastPath(): FastPath | undefined {
    if (this.paused || this.goneMs !== undefined) return undefined;
    return (this.fast ??= this.gateway?.openFastPath((iface, to) => itemAt(this.links, iface).isClear(to)));
  }

  /** A paused node keeps its state, runs no timer, and loses whatever is sent to it. */
  get isPaused(): boolean {
    return this.paused;
  }

  /** False if the node is in no state to obey. */
  command(command: Command, nowMs: number): boolean {
    this.nowMs = nowMs;
    if (this.goneMs !== undefined) return false;
    if (command.kind === 'faults') return this.setFaults(command);
    if (command.kind === 'silence') return (this.paused = true);
    this.engine?.endpoint.traffic.obey(command, nowMs);
    return this.engine !== undefined;
  }

  /** Whether the node would take in what that station sends it now: the one point where every fault has been applied. */
  takes(iface: number, from: Address): boolean {
    return (
      this.engine !== undefined && !this.isSilent && (this.isOpen || itemAt(this.links, iface).admits(from))
    );
  }

  /** Takes bytes that the station at `from` put on an interface's net. */
  receive(iface: number, from: Address, bytes: Buffer, nowMs: number): void {
    this.nowMs = nowMs;
    if (this.takes(iface, from)) this.engine?.receive(iface, bytes, nowMs);
  }

  /** Counts datagrams that arrived and could not be read in time. A node that would have lost them anyway does not. */
  dropInput(iface: number, datagrams: number): void {
    if (!this.isSilent) this.engine?.dropInput(iface, datagrams);
  }

  /** Takes a datagram that a host's own kernel is sending. */
  fromKernel(bytes: Buffer, nowMs: number): void {
    this.nowMs = nowMs;
    if (!this.isSilent && this.engine instanceof Host) this.engine.fromKernel(bytes);
  }

  onTime(nowMs: number): void {
    this.nowMs = nowMs;
    if (this.isSilent) return;
    this.engine?.onTime(nowMs);
    if (this.holding) for (const link of this.holding) link.onTime(nowMs);
  }

  nextDeadline(): number {
    if (this.isSilent || this.engine === undefined) return Infinity;
    const deadline = this.engine.nextDeadline();
    if (this.goneMs === undefined && this.holding === undefined) return deadline;
    return Math.min(deadline, this.goneMs ?? Infinity, earliest(this.holding ?? []));
  }

  /** Says its farewells, then falls silent, and keeps its tables for a last report. */
  stop(nowMs: number): void {
    if (this.goneMs !== undefined) return;
    this.nowMs = nowMs;
    this.goneMs = this.paused ? nowMs : nowMs + FAREWELL_MS;
    if (!this.paused) this.gateway?.leave(nowMs);
  }

  report(nowMs: number): Report {
    const { routes, ...tables } = this.engine?.tables() ?? NO_TABLES;
    const report = {
      bootId: this.platform.bootId,
      phase: this.phase,
      clockMs: nowMs,
      ...tables,
      counters: [...tables.counters, ...listed(this.managementCounters)],
      ...(this.engine?.endpoint.traffic.report() ?? {
        pings: [],
        sources: [],
        sinks: [],
        echoes: [],
        marks: [],
        traces: [],
      }),
      events: [...this.events],
      timing: this.platform.timing?.() ?? NO_TIMING,
    };
    // A large catenet has a million routes, and most samples are taken for something else.
    return withLazy(report, { routes: once(() => routes.list()) });
  }

  private get stopping(): boolean {
    return this.goneMs !== undefined && (this.nowMs >= this.goneMs || (this.gateway?.hasLeft ?? true));
  }

  private get isSilent(): boolean {
    return this.stopping || this.paused;
  }

  private setFaults(all: FaultsCommand): boolean {
    const faults = this.platform.offload ? this.platform.offload(all) : all;
    if (faults === undefined) return false;
    this.paused = faults.paused;
    const engine = (this.engine ??= this.boot());
    this.links.forEach((link, iface) => {
      const wasUp = link.isUp;
      link.setFaults(faults);
      if (link.isUp !== wasUp) engine.setReady(iface, link.isUp, this.nowMs);
    });
    const holding = this.links.filter((link) => link.mayHold);
    this.holding = holding.length > 0 ? holding : undefined;
    this.isOpen = this.links.every((link) => link.isClear());
    this.gateway?.setCeased(faults.ceased, this.nowMs);
    return true;
  }

  private boot(): Host | Gateway {
    const { config, platform } = this;
    const environment: Environment = {
      random: platform.random,
      plugin: platform.plugin,
      toKernel: platform.toKernel,
      outlets: this.links,
      trap: (entries) => platform.trap?.(entries),
      note: (kind, address, state) => {
        const event = { atMs: this.nowMs, kind, address, state };
        if (this.events.push(event) > MAX_EVENTS) this.events.shift();
        platform.log?.(event);
      },
    };
    if (config.kind === 'host') return new Host(config, environment, this.nowMs);
    const gateway = new Gateway(config, protocolOf(config), environment, this.nowMs);
    for (const link of this.links) link.witness = gateway.routing.onFate?.bind(gateway.routing);
    return gateway;
  }
}
