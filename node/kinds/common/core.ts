import type { Random } from '../../base/random';
import { type Timed } from '../../base/time';
import type { Endpoint } from '../../ip/endpoint';
import { type Outlet } from '../../link/outlet';
import type { PluginLoader } from '../../protocols/common/loaded-plugin';
import type { RouteTable } from '../../protocols/common/route-table';
import type { Address } from '../../wire/address';
import type { TrapEntry } from '../../wire/hmp-gateway';
import type { NodeEvent, Report } from '../../wire/report';

/** All that an engine can do to the world. */
export interface Environment {
  /** One an interface. */
  readonly outlets: readonly Outlet[];
  /** Sends the monitor one HMP message of traps. */
  trap(entries: readonly TrapEntry[]): void;
  note(kind: NodeEvent['kind'], address: Address, state: string): void;
  /** Hands a datagram to a host's own kernel, if it has one on the catenet. */
  readonly toKernel?: (bytes: Buffer) => void;
  readonly random: Random;
  /** Loads a user's protocol afresh. */
  readonly plugin: PluginLoader | undefined;
}

export interface Tables extends Pick<
  Report,
  'counters' | 'interfaces' | 'neighbors' | 'firstHop' | 'matrix'
> {
  readonly routes: RouteTable;
}

/** A gateway or a host. */
export interface ProtocolCore extends Timed {
  readonly endpoint: Endpoint;
  receive(iface: number, bytes: Buffer, nowMs: number): void;
  /** The net itself says that an interface has failed, or works again. */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  tables(): Tables;
}
