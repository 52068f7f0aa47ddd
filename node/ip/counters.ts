// The name of every counter. docs/reference/redis.md says what each one counts.
import { GGP_ERRORS } from '../wire/ggp-errors';
import { ICMP_ERRORS } from '../wire/icmp';
import type { CounterList } from '../wire/report';
import { TRAP_KINDS } from '../wire/traps';

export const MANAGEMENT_COUNTERS = ['hmpErrors'] as const;
export const ENDPOINT_COUNTERS = [
  'consumed',
  'fragmented',
  'dropped.malformed',
  'dropped.protocol',
  'dropped.fragment',
  'dropped.options',
  'dropped.sourceRoute',
  'reassembly.done',
  'reassembly.timedOut',
  'reassembly.evicted',
  'unsent',
  'ownDropped',
  'echoes.requests',
  'echoes.replies',
  ...ICMP_ERRORS.map((error) => `icmp.${error}` as const),
  'icmp.informationRequest',
  'icmp.informationReply',
  'icmp.other',
  'icmpLimited',
  ...GGP_ERRORS.map((error) => `ggp.${error}` as const),
] as const;
export const HOST_COUNTERS = ['dropped.misaddressed', 'tun.in', 'tun.out', ...ENDPOINT_COUNTERS] as const;
export const GATEWAY_COUNTERS = [
  'forwarded',
  'dropped.netUnreachable',
  'dropped.hostUnreachable',
  'dropped.ttl',
  'dropped.tooBig',
  'matrixLost',
  'routingMessages',
  'routingBytes',
  ...ENDPOINT_COUNTERS,
] as const;

/** What the kernel of a real router counts. */
export const KERNEL_COUNTERS = [
  'dropped.netUnreachable',
  'dropped.ttl',
  'dropped.tooBig',
  'fragmented',
] as const;
/** The OSPF, RIP and BGP datagrams that a real router originates. */
export const DAEMON_COUNTERS = ['routingMessages', 'routingBytes', 'routingUpdates'] as const;
/** The endpoint counters that can move on a real router, where the kernel handles everything but pings and flows. */
export const ROUTER_ENDPOINT_COUNTERS = [
  'unsent',
  'ownDropped',
  'dropped.malformed',
  'echoes.requests',
  'echoes.replies',
  ...ICMP_ERRORS.map((error) => `icmp.${error}` as const),
  'icmp.other',
  ...GGP_ERRORS.map((error) => `ggp.${error}` as const),
] as const;
export const ROUTER_COUNTERS = [
  'forwarded',
  ...KERNEL_COUNTERS,
  ...DAEMON_COUNTERS,
  ...ROUTER_ENDPOINT_COUNTERS,
] as const;

/** The counters among `Names` that count dropped datagrams. */
export type Drop<Names extends readonly string[]> = Extract<Names[number], `dropped.${string}`>;

export const OUTPUT_COUNTERS = ['originated', 'droppedFlow', 'droppedQueue', 'bytesOut'] as const;
export const HOST_INTERFACE_COUNTERS = [
  'ipErrors',
  'forHost',
  'bytesIn',
  ...OUTPUT_COUNTERS,
  'droppedInput',
] as const;
/** RFC 823 §4.2, per interface. */
export const INTERFACE_COUNTERS = [
  'ipErrors',
  'forGateway',
  'toForward',
  'looped',
  'bytesIn',
  'toHosts',
  ...OUTPUT_COUNTERS,
  'droppedInput',
] as const;
/** RFC 823 §4.2, per neighbor. */
export const NEIGHBOR_COUNTERS = ['updatesSent', 'updatesReceived', 'forwarded', ...OUTPUT_COUNTERS] as const;

export const trapCounter = <Kind extends string>(kind: Kind): `trap.${Kind}` => `trap.${kind}`;
/** At the operations center, per gateway. */
export const WATCHED_COUNTERS = [
  'polls',
  'answers',
  'lostSight',
  ...TRAP_KINDS.map(trapCounter),
  'trap.lost',
] as const;

/** Counters are doubles, which are exact up to 2^53 within one run of a node. Reports and totals use 64 bits. */
export type Counters<Names extends readonly string[]> = Record<Names[number], number>;

/** Creates the named counters, all at zero. */
export function createCounters<Names extends readonly string[]>(names: Names): Counters<Names> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Counters<Names>;
}

/** Converts counters to the list that a report contains. */
export function toCounterList(counters: Readonly<Record<string, number>>): CounterList {
  return Object.entries(counters).map(([name, value]) => ({ name, value: BigInt(value) }));
}

// The key of an interface, a neighbor, or a gateway that the operations center polls. It is the field in a sample's
// `status`, and the prefix of its counters' names.
export const interfaceKey = (net: string): string => `if.${net}`;
export const centerKey = (gateway: string): string => `center.${gateway}`;
export const neighborKey = (gateway: string, net: string): string => `neighbor.${gateway}.${net}`;
