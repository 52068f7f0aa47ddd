// The name of every counter. docs/redis.md says what each one counts.
import type { Outcome } from './engine';
import { ICMP_ERRORS } from './wire/icmp';
import type { CounterList } from './wire/report';

export const MANAGEMENT_COUNTERS = ['hmpErrors'] as const;
export const ENDPOINT_COUNTERS = [
  'dropped.malformed',
  'dropped.protocol',
  'dropped.fragment',
  'unsent',
  ...ICMP_ERRORS.map((error) => `icmp.${error}` as const),
  'icmp.other',
] as const;
export const HOST_COUNTERS = ['dropped.misaddressed', ...ENDPOINT_COUNTERS] as const;
export const GATEWAY_COUNTERS = [
  'forwarded',
  'fragmented',
  'dropped.netUnreachable',
  'dropped.hostUnreachable',
  'dropped.ttl',
  'dropped.tooBig',
  ...ENDPOINT_COUNTERS,
] as const;

const OUTPUT = ['originated', 'droppedFlow', 'droppedQueue', 'bytesOut'] as const;
export const HOST_INTERFACE_COUNTERS = ['ipErrors', 'forHost', 'bytesIn', ...OUTPUT] as const;
/** RFC 823 §4.2, per interface. */
export const INTERFACE_COUNTERS = [
  'ipErrors',
  'forGateway',
  'toForward',
  'looped',
  'bytesIn',
  'toHosts',
  ...OUTPUT,
] as const;
/** RFC 823 §4.2, per neighbor. */
export const NEIGHBOR_COUNTERS = ['updatesSent', 'updatesReceived', 'forwarded', ...OUTPUT] as const;

/** Doubles, which are exact up to 2^53 in one run of a node. Reports and totals have 64 bits. */
export type Counters<Names extends readonly string[]> = Record<Names[number], number>;

export function zeroed<Names extends readonly string[]>(names: Names): Counters<Names> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Counters<Names>;
}

export function listed(counters: Readonly<Record<string, number>>): CounterList {
  return Object.entries(counters).map(([name, value]) => ({ name, value: BigInt(value) }));
}

export function countOutput(counters: Counters<typeof OUTPUT>, outcome: Outcome, bytes: Buffer): void {
  if (outcome === 'sent') counters.bytesOut += bytes.length;
  else if (outcome === 'queue-full') counters.droppedQueue++;
  else if (outcome === 'refused') counters.droppedFlow++;
}

/** Counts a datagram of the node's own. */
export function countOriginated(counters: Counters<typeof OUTPUT>, outcome: Outcome, bytes: Buffer): void {
  countOutput(counters, outcome, bytes);
  if (outcome === 'sent') counters.originated++;
}

/** Whether the net had no way to carry the datagram, which no output counter records. */
export const isUndeliverable = (outcome: Outcome): boolean =>
  outcome === 'down' || outcome === 'no-such-station' || outcome === 'too-big';

// An interface's or a neighbor's name: its field in `status`, and the prefix of its counters.
export const interfaceKey = (net: string): string => `if.${net}`;
export const neighborKey = (gateway: string, net: string): string => `neighbor.${gateway}.${net}`;
