// What the management protocols need of a node. `Station` and `Gateway` in node/kinds satisfy these interfaces.
import type { GatewayConfig, Timers } from '../../base/config';
import type { Counters, MANAGEMENT_COUNTERS } from '../../ip/counters';
import type { Outlet } from '../../link/outlet';
import type { RouteTable } from '../../protocols/common/route-table';
import type { KnownNet, Routing } from '../../protocols/common/routing';
import type { Address } from '../../wire/address';
import type { Command } from '../../wire/command';
import type { Hmp } from '../../wire/hmp';
import type { Matrix, Throughput } from '../../wire/hmp-gateway';
import type { PeerReport, Report } from '../../wire/report';
import type { TrapKind } from '../../wire/traps';

/** A node of any kind, as its management agent sees it. */
export interface ManagedNode {
  readonly managementCounters: Counters<typeof MANAGEMENT_COUNTERS>;
  /** Undefined if the node is not an RFC 823 gateway, or has not started yet. */
  readonly gateway: ManagedGateway | undefined;
  /** Undefined unless the node is the operations center, and is running. `nowMs` is the time of what it then sends. */
  centerAt?(nowMs: number): ManagedCenter | undefined;
  /** Returns false if the node cannot carry out the command now. */
  command(command: Command, nowMs: number): boolean;
  report(nowMs: number): Report;
}

/** The operations center. Its host's agent and the simulator's snapshots read it. */
export interface ManagedCenter {
  /** How many times it has gained or lost sight of a gateway. */
  readonly changes: number;
  report(): PeerReport[];
  /** Returns the answer of the gateway with this address to the poll, if it has arrived. If not, it sends the poll. */
  relay(gateway: Address, poll: Hmp): Buffer | undefined;
}

/** One kind of statistics that a gateway collects in intervals (RFC 869 §4). */
export interface StatisticsCollection<T> {
  readonly isOn: boolean;
  /** The length of an interval. */
  readonly minutes: number;
  /** The statistics of the last complete interval. */
  readonly saved: { readonly sequenceNumber: number; readonly report: T } | undefined;
  set(on: boolean, minutes: number, nowMs: number): void;
}

export interface ManagedInterface {
  readonly index: number;
  readonly address: Address;
  readonly mtu: number;
  readonly outlet: Pick<Outlet, 'backlog'>;
}

/** The tables and parameters of an RFC 823 gateway. HMP, XNET and the simulator's route snapshots read them. */
export interface ManagedGateway {
  readonly config: GatewayConfig;
  readonly startMs: number;
  /** The current timers. XNET can change them. */
  readonly timers: Timers;
  readonly routing: Pick<Routing, 'interior' | 'interfaceState' | 'routes' | 'settings'>;
  /** The EGP speaker, if there is one. `stateOf` returns undefined for an address that is not an exterior neighbor. */
  readonly exterior: { stateOf(address: Address): string | undefined } | undefined;
  readonly nonRouting: ReadonlySet<Address>;
  /** When each interface last went up or down, by its address. */
  readonly changedMs: ReadonlyMap<Address, number>;
  readonly output: {
    readonly interfaces: readonly ManagedInterface[];
    /** The keys are the neighbors' addresses, in the order in which the gateway learned them. */
    readonly neighbors: ReadonlyMap<Address, unknown>;
  };
  readonly statistics: {
    readonly throughput: StatisticsCollection<Throughput>;
    readonly matrix: StatisticsCollection<Matrix>;
    countsControlProtocols: boolean;
  };
  neighborState(address: Address): string;
  /** Includes unreachable nets, if the protocol remembers them. */
  knownNets(): KnownNet[];
  /** Returns `earlier` itself if no route has changed since that table was returned. */
  routeTable(earlier?: RouteTable): RouteTable;
  trap(kind: TrapKind, address: Address, detail: number, nowMs: number): void;
}
