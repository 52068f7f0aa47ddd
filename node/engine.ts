import type { Endpoint } from './host/endpoint';
import type { Backlog, Queuing } from './link/queue';
import type { Random } from './random';
import type { PluginLoader } from './routing/plugin/loaded';
import type { RouteTable } from './routing/table';
import type { Address } from './wire/address';
import type { TrapEntry } from './wire/hmp-gateway';
import type { NodeEvent, Report } from './wire/report';

/** Something with timers and no clock. Waking it early is harmless. */
export interface Timed {
  onTime(nowMs: number): void;
  /** When `onTime` is next due; Infinity for never. */
  nextDeadline(): number;
}

/** What became of a datagram given to a net. One that a fault swallows was `sent`: faults are silent. */
export type Outcome = 'sent' | 'down' | 'no-such-station' | 'too-big' | 'queue-full' | 'refused';

/** An interface's way onto its net. */
export interface Outlet {
  transmit(to: Address, bytes: Buffer, queuing: Queuing): Outcome;
  readonly backlog: Backlog;
}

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
export interface Engine extends Timed {
  readonly endpoint: Endpoint;
  receive(iface: number, bytes: Buffer, nowMs: number): void;
  /** The net itself says that an interface has failed, or works again. */
  setReady(iface: number, ready: boolean, nowMs: number): void;
  tables(): Tables;
}

export function earliest(timed: Iterable<Timed>): number {
  let deadline = Infinity;
  for (const each of timed) deadline = Math.min(deadline, each.nextDeadline());
  return deadline;
}

/** The item at an index that is known to be good. */
export function itemAt<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`no item ${index} among ${items.length}`);
  return item;
}
