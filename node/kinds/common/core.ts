import type { Random } from '../../base/random';
import type { Timed } from '../../base/time';
import type { Endpoint } from '../../ip/endpoint';
import type { FateListener } from '../../link/impairment';
import type { Outlet } from '../../link/outlet';
import type { ManagedCenter, ManagedGateway } from '../../management/common/managed-node';
import type { PluginLoader } from '../../protocols/common/loaded-plugin';
import type { RouteTable } from '../../protocols/common/route-table';
import type { Address } from '../../wire/address';
import type { Lie } from '../../wire/command';
import type { TrapEntry } from '../../wire/hmp-gateway';
import type { NodeEvent, RedirectReport, Report } from '../../wire/report';
import type { ForwardingFastPath, IsClear } from './fast-path';
import type { Kernel } from './kernel';

/** The services that a station provides to its protocol core. The core has no other access to the outside. */
export interface Environment {
  /** The outlet of each interface, in the order of the interfaces. */
  readonly outlets: readonly Outlet[];
  /** Sends one HMP trap message to the monitor. */
  trap(entries: readonly TrapEntry[]): void;
  /** Logs a change of state. */
  logEvent(kind: NodeEvent['kind'], address: Address, state: string): void;
  /** Passes a datagram to the container's own kernel. It is present only for a host with a TUN device. */
  readonly toKernel?: (bytes: Buffer) => void;
  /** Present only for a real router. */
  readonly kernel?: Kernel;
  /** The time of the call in progress. */
  readonly clock: { readonly nowMs: number };
  readonly random: Random;
  /** Loads a new instance of a user's protocol. */
  readonly plugin: PluginLoader | undefined;
}

export const NO_REDIRECTS: readonly RedirectReport[] = [];

/** The part of a node's report that comes from its protocol core. */
export interface Tables extends Pick<
  Report,
  'counters' | 'interfaces' | 'neighbors' | 'firstHop' | 'matrix' | 'kernel'
> {
  readonly routes: RouteTable;
}

/**
 * The protocol logic of a node, without sockets or a clock: bytes and the time come in, and effects go out through
 * its `Environment`. A kind of node leaves out the optional members that do not apply to it.
 */
export interface ProtocolCore extends Timed {
  readonly endpoint: Endpoint;
  /** `from` is the station that has put the bytes onto the net. */
  receive(iface: number, bytes: Buffer, nowMs: number, from: Address): void;
  /** Counts datagrams that arrived but were dropped before the node could read them. */
  dropInput(iface: number, datagrams: number): void;
  /** The net reports that an interface has failed, or that it works again. */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  tables(): Tables;

  /** Returns `earlier` itself if no route has changed since that table was returned. */
  routeTable?(earlier?: RouteTable): RouteTable;
  /** The redirects that a host obeys. It is the same list until they change. */
  readonly redirects?: readonly RedirectReport[];
  /** Gives HMP and XNET access to the tables of an RFC 823 gateway. */
  asGateway?(): ManagedGateway;
  /** Defined for the host that is the operations center. */
  readonly center?: ManagedCenter;
  /** Returns undefined if every datagram has to go through `receive`. */
  openFastPath?(isClear: IsClear): ForwardingFastPath | undefined;
  /** Is called for each datagram that the node sends, with what the link's impairment did to it. */
  readonly onFate?: FateListener;
  /** Sets the neighbors with which the node has ceased (the `cease` fault). */
  setCeased?(neighbors: readonly Address[], nowMs: number): void;
  /** Sets the false distances that the node advertises (the `lie` fault). */
  setLies?(lies: readonly Lie[], nowMs: number): void;
  /** Sends what the node's kernel has written: a datagram to a host's TUN device, or a frame to a router's TAP device. */
  fromKernel?(bytes: Buffer, iface: number): void;
  /** Starts a graceful shutdown. */
  leave?(nowMs: number): void;
  /** False while a graceful shutdown still waits for the neighbors' acknowledgments. */
  readonly hasLeft?: boolean;
}
