import { itemAt } from '../base/arrays';
import type { NodeConfig } from '../base/config';
import type { Random } from '../base/random';
import { type Timed } from '../base/time';
import { createCounters, MANAGEMENT_COUNTERS, toCounterList } from '../ip/counters';
import { Imp } from '../link/imp';
import type { Carrier } from '../link/impairment';
import { Link } from '../link/link';
import type { ManagedCenter, ManagedGateway, ManagedNode } from '../management/common/managed-node';
import type { PluginLoader } from '../protocols/common/loaded-plugin';
import { NO_ROUTES, type RouteTable } from '../protocols/common/route-table';
import type { Address } from '../wire/address';
import type { Command, FaultsCommand } from '../wire/command';
import type { TrapEntry } from '../wire/hmp-gateway';
import { MAX_EVENTS, NO_TIMING, type NodeEvent, type RedirectReport, type Report } from '../wire/report';
import { NO_REDIRECTS, type Environment, type ProtocolCore, type Tables } from './common/core';
import type { ForwardingFastPath } from './common/fast-path';
import { kindOf } from './index';

const NO_TABLES: Tables = {
  counters: [],
  interfaces: [],
  neighbors: [],
  routes: NO_ROUTES,
  firstHop: 0,
  matrix: [],
};
/** How long a stopped gateway waits for its exterior neighbors to acknowledge that it is going down. */
export const SHUTDOWN_TIMEOUT_MS = 2000;

/** The services that a backend provides to one run of a node. */
export interface Platform {
  readonly bootId: number;
  readonly random: Random;
  /** Returns the function that puts datagrams onto the net of an interface. */
  carrier(iface: number): Carrier;
  /** Applies some of the faults outside the node, and returns the remaining ones. Returns undefined if that failed. */
  offload?(faults: FaultsCommand): FaultsCommand | undefined;
  trap?(entries: readonly TrapEntry[]): void;
  log?(event: NodeEvent): void;
  timing?(): Report['timing'];
  readonly plugin?: PluginLoader;
  readonly toKernel?: Environment['toKernel'];
  readonly kernel?: Environment['kernel'];
}

/**
 * A whole node, which is the same on every backend: a protocol core and its links.
 *
 * The core starts only when the node has received its faults, so that nothing leaks through a cut after a restart.
 */
export class Station implements Timed, ManagedNode {
  /** The time of the call in progress. */
  nowMs = 0;
  readonly managementCounters = createCounters(MANAGEMENT_COUNTERS);
  private readonly links: readonly Link[];
  /** For each link to an `arpanet`, the IMP through which the node sends. */
  private readonly imps: readonly (Imp | undefined)[];
  /** The links that may have delayed datagrams. */
  private timedLinks: readonly Link[] = [];
  private readonly events: NodeEvent[] = [];
  /** Undefined until the node has received its faults. */
  private core: ProtocolCore | undefined;
  private openedFastPath: ForwardingFastPath | undefined;
  /** Set when the node is stopped: the time at which its graceful shutdown ends at the latest. */
  private shutdownDeadlineMs: number | undefined;
  private paused = false;

  constructor(
    readonly config: NodeConfig,
    private readonly platform: Platform,
  ) {
    this.links = config.interfaces.map(
      (each, iface) => new Link(each, platform.carrier(iface), platform.random, this),
    );
    this.imps = config.interfaces.map((each, iface) =>
      each.type === 'arpanet' ? new Imp(each, itemAt(this.links, iface), this) : undefined,
    );
  }

  /** Undefined if the node is not an RFC 823 gateway, or has not received its faults yet. */
  get gateway(): ManagedGateway | undefined {
    return this.core?.asGateway?.();
  }

  centerAt(nowMs: number): ManagedCenter | undefined {
    this.nowMs = nowMs;
    return this.isSilent ? undefined : this.core?.center;
  }

  /** The `firstHop` of `report`, without the cost of a whole report. */
  get firstHop(): Report['firstHop'] {
    return this.core?.tables().firstHop ?? 0;
  }

  /** The redirects that a host obeys. The same list is returned until they change. */
  get redirects(): readonly RedirectReport[] {
    return this.core?.redirects ?? NO_REDIRECTS;
  }

  get phase(): Report['phase'] {
    if (this.hasStopped) return 'stopping';
    return this.core ? 'running' : 'waiting';
  }

  /** The `pings` of `report`, without the cost of a whole report. */
  get pings(): Report['pings'] {
    return this.core?.endpoint.traffic.reportPings() ?? [];
  }

  /** Defined for a running node whose protocol allows it. Flush its counters before any other call to the station. */
  get fastPath(): ForwardingFastPath | undefined {
    if (this.paused || this.shutdownDeadlineMs !== undefined) return undefined;
    return (this.openedFastPath ??= this.core?.openFastPath?.(
      (iface, to) =>
        itemAt(this.links, iface).isClear(to) &&
        (to === undefined || (this.imps[iface]?.isClear(to) ?? true)),
    ));
  }

  /** A paused node retains its state, runs no timers, and drops everything that is sent to it. */
  get isPaused(): boolean {
    return this.paused;
  }

  /** Returns `earlier` itself if no route has changed since that table was returned. */
  routeTable(earlier?: RouteTable): RouteTable {
    return this.core?.routeTable?.(earlier) ?? NO_ROUTES;
  }

  /** Returns false if the node cannot carry out the command in its current phase. */
  command(command: Command, nowMs: number): boolean {
    this.nowMs = nowMs;
    if (this.shutdownDeadlineMs !== undefined) return false;
    if (command.kind === 'faults') return this.setFaults(command);
    if (command.kind === 'silence') return (this.paused = true);
    this.core?.endpoint.traffic.execute(command, nowMs);
    return this.core !== undefined;
  }

  /** Whether the node would accept a datagram from that address now. At this point, every fault has been applied. */
  accepts(iface: number, from: Address): boolean {
    return this.core !== undefined && !this.isSilent && itemAt(this.links, iface).admits(from);
  }

  /** Handles bytes that the node with the address `from` has sent onto an interface's net. */
  receive(iface: number, from: Address, bytes: Buffer, nowMs: number): void {
    this.nowMs = nowMs;
    if (this.accepts(iface, from)) this.core?.receive(iface, bytes, nowMs, from);
  }

  /** Counts datagrams that arrived but could not be read in time. A paused or stopped node does not count them. */
  dropInput(iface: number, datagrams: number): void {
    if (!this.isSilent) this.core?.dropInput(iface, datagrams);
  }

  /** Handles what the node's own kernel sends by the device of an interface. */
  fromKernel(bytes: Buffer, nowMs: number, iface = 0): void {
    this.nowMs = nowMs;
    if (!this.isSilent) this.core?.fromKernel?.(bytes, iface);
  }

  onTime(nowMs: number): void {
    this.nowMs = nowMs;
    if (this.isSilent) return;
    this.core?.onTime(nowMs);
    for (const link of this.timedLinks) link.onTime(nowMs);
  }

  nextDeadline(): number {
    if (this.isSilent || this.core === undefined) return Infinity;
    let deadline = Math.min(this.core.nextDeadline(), this.shutdownDeadlineMs ?? Infinity);
    for (const link of this.timedLinks) deadline = Math.min(deadline, link.nextDeadline());
    return deadline;
  }

  /** Shuts the node down gracefully. It then sends nothing more, but retains its tables for a last report. */
  stop(nowMs: number): void {
    if (this.shutdownDeadlineMs !== undefined) return;
    this.nowMs = nowMs;
    this.shutdownDeadlineMs = this.paused ? nowMs : nowMs + SHUTDOWN_TIMEOUT_MS;
    if (!this.paused) this.core?.leave?.(nowMs);
  }

  report(nowMs: number): Report {
    const { routes, ...tables } = this.core?.tables() ?? NO_TABLES;
    return {
      bootId: this.platform.bootId,
      phase: this.phase,
      clockMs: nowMs,
      ...tables,
      counters: [...tables.counters, ...toCounterList(this.managementCounters)],
      ...(this.core?.endpoint.traffic.report() ?? {
        pings: [],
        sources: [],
        sinks: [],
        echoes: [],
        marks: [],
        traces: [],
      }),
      ...(this.redirects.length > 0 && { redirects: this.redirects }),
      watched: this.core?.center?.report() ?? [],
      events: [...this.events],
      timing: this.platform.timing?.() ?? NO_TIMING,
      // The list is built only if it is read. The simulator takes many samples whose routes nobody reads.
      get routes() {
        return routes.list();
      },
    };
  }

  private get hasStopped(): boolean {
    return (
      this.shutdownDeadlineMs !== undefined &&
      (this.nowMs >= this.shutdownDeadlineMs || (this.core?.hasLeft ?? true))
    );
  }

  private get isSilent(): boolean {
    return this.hasStopped || this.paused;
  }

  private setFaults(all: FaultsCommand): boolean {
    const faults = this.platform.offload ? this.platform.offload(all) : all;
    if (faults === undefined) return false;
    this.paused = faults.paused;
    const core = (this.core ??= this.boot());
    for (const imp of this.imps) imp?.setFaults(all);
    this.links.forEach((link, iface) => {
      const wasUp = link.isUp;
      link.setFaults(faults);
      if (link.isUp !== wasUp) core.setReady(iface, link.isUp, this.nowMs);
      // Even without a change, because a kernel may still have the faults of an earlier station.
      this.platform.kernel?.setCarrier(iface, link.isUp);
    });
    this.timedLinks = this.links.filter((link) => link.hasTimers);
    core.setCeased?.(faults.ceased, this.nowMs);
    core.setLies?.(faults.lies, this.nowMs);
    return true;
  }

  private boot(): ProtocolCore {
    const { config, platform } = this;
    const environment: Environment = {
      random: platform.random,
      plugin: platform.plugin,
      toKernel: platform.toKernel,
      kernel: platform.kernel,
      clock: this,
      outlets: this.links.map((link, iface) => this.imps[iface] ?? link),
      trap: (entries) => platform.trap?.(entries),
      logEvent: (kind, address, state) => {
        const event = { atMs: this.nowMs, kind, address, state };
        if (this.events.push(event) > MAX_EVENTS) this.events.shift();
        platform.log?.(event);
      },
    };
    const core = kindOf(config).createCore(config, environment, this.nowMs);
    for (const link of this.links) link.onFate = core.onFate;
    return core;
  }
}
