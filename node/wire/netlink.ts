// The messages of Linux's rtnetlink(7) that concern IPv4 routes. Numbers are little-endian, as on every machine that
// catenet supports, and addresses are big-endian.
import type { Address } from './address';
import { u32At, u8At } from './bytes';
import type { RouteType } from './kernel-route';
import type { Prefix } from './prefix';

export const NETLINK_TYPE = {
  error: 2,
  done: 3,
  newLink: 16,
  getLink: 18,
  newRoute: 24,
  deleteRoute: 25,
  getRoute: 26,
  getRule: 34,
  getSettings: 82,
  newNextHop: 104,
  getNextHop: 106,
} as const;
export const NETLINK_FLAG = { request: 1, multipart: 2, replace: 0x100, dump: 0x300 } as const;

const HEADER_BYTES = 16;
const AF_INET = 2;
/** The sizes of `struct rtmsg`, `ifinfomsg`, `nhmsg`, `rtnexthop`, `fib_rule_hdr` and `netconfmsg`. */
const ROUTE_BYTES = 12;
const LINK_BYTES = 16;
const NEXT_HOP_OBJECT_BYTES = 8;
const HOP_BYTES = 8;
const RULE_BYTES = 12;
const SETTINGS_BYTES = 4;
const GROUP_MEMBER_BYTES = 8;
const RTA = { destination: 1, device: 4, gateway: 5, metric: 6, source: 7, multipath: 9, via: 18, id: 30 };
const NHA = { id: 1, group: 2, device: 5, gateway: 6 };
const IFLA_NAME = 3;
const NETCONFA = { device: 1, forwarding: 2 };
const FRA_PRIORITY = 6;
/** The priorities of the rules that every namespace begins with: look in the tables `local`, `main` and `default`. */
const STANDARD_RULES = [0, 32766, 32767];
const TABLE = { main: 254, local: 255 };
const HOP_DEAD = 1;
/** A path MTU or a redirect that the kernel has cached. */
const ROUTE_CLONED = 0x200;
/** After a `throw` in the main table there is no further table to try. */
const TYPE_OF_NUMBER: Readonly<Record<number, RouteType>> = {
  1: 'unicast',
  2: 'local',
  6: 'blackhole',
  7: 'unreachable',
  8: 'prohibit',
  9: 'unreachable',
};

export interface NetlinkMessage {
  readonly type: number;
  readonly flags: number;
  readonly sequenceNumber: number;
  /** The socket whose request caused the message, or zero. */
  readonly port: number;
  readonly body: Buffer;
}

export type NetlinkRequest = Pick<NetlinkMessage, 'type' | 'flags' | 'body'>;

const aligned = (length: number): number => (length + 3) & ~3;

export function parseMessages(bytes: Buffer): NetlinkMessage[] {
  const messages: NetlinkMessage[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length;) {
    const length = bytes.readUInt32LE(at);
    if (length < HEADER_BYTES || at + length > bytes.length) break;
    messages.push({
      type: bytes.readUInt16LE(at + 4),
      flags: bytes.readUInt16LE(at + 6),
      sequenceNumber: bytes.readUInt32LE(at + 8),
      port: bytes.readUInt32LE(at + 12),
      body: bytes.subarray(at + HEADER_BYTES, at + length),
    });
    at += aligned(length);
  }
  return messages;
}

export function emitRequest({ type, flags, body }: NetlinkRequest, sequenceNumber: number): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES + body.length);
  bytes.writeUInt32LE(bytes.length, 0);
  bytes.writeUInt16LE(type, 4);
  bytes.writeUInt16LE(flags | NETLINK_FLAG.request, 6);
  bytes.writeUInt32LE(sequenceNumber, 8);
  bytes.set(body, HEADER_BYTES);
  return bytes;
}

const dumpOf = (type: number, bodyBytes: number, family = 0): NetlinkRequest => ({
  type,
  flags: NETLINK_FLAG.dump,
  body: Buffer.alloc(bodyBytes).fill(family, 0, 1),
});
export const DUMP_ROUTES = dumpOf(NETLINK_TYPE.getRoute, ROUTE_BYTES, AF_INET);
export const DUMP_LINKS = dumpOf(NETLINK_TYPE.getLink, LINK_BYTES);
export const DUMP_NEXT_HOPS = dumpOf(NETLINK_TYPE.getNextHop, NEXT_HOP_OBJECT_BYTES);
export const DUMP_SETTINGS = dumpOf(NETLINK_TYPE.getSettings, SETTINGS_BYTES, AF_INET);
/** Asks for the rules of all address families. A kernel without IPv4 policy routing refuses a request for IPv4 alone. */
export const DUMP_RULES = dumpOf(NETLINK_TYPE.getRule, RULE_BYTES);

export function linkRequest(device: number): NetlinkRequest {
  const body = Buffer.alloc(LINK_BYTES);
  body.writeUInt32LE(device, 4);
  return { type: NETLINK_TYPE.getLink, flags: 0, body };
}

/** Asks how the kernel would send a datagram of its own, as `ip route get` does. */
export function routeRequest(destination: Address): NetlinkRequest {
  const body = Buffer.alloc(ROUTE_BYTES + 8);
  body.set([AF_INET, 32]);
  body.set([8, 0, RTA.destination, 0], ROUTE_BYTES);
  body.writeUInt32BE(destination, ROUTE_BYTES + 4);
  return { type: NETLINK_TYPE.getRoute, flags: 0, body };
}

/** The attributes between two offsets of a message. */
class Attributes {
  /** The offset of each attribute's value, by type. */
  private readonly offsets: (number | undefined)[] = [];

  constructor(
    private readonly bytes: Buffer,
    start: number,
    end = bytes.length,
  ) {
    for (let at = start; at + 4 <= end;) {
      const length = bytes.readUInt16LE(at);
      if (length < 4 || at + length > end) break;
      // The two highest bits are flags.
      this.offsets[bytes.readUInt16LE(at + 2) & 0x3fff] = at + 4;
      at += aligned(length);
    }
  }

  value(type: number): Buffer | undefined {
    const at = this.offsets[type];
    return at === undefined ? undefined : this.bytes.subarray(at, at - 4 + this.bytes.readUInt16LE(at - 4));
  }

  /** Zero if the attribute is absent. */
  number(type: number): number {
    const at = this.offsets[type];
    return at === undefined ? 0 : this.bytes.readUInt32LE(at);
  }

  /** Zero if the attribute is absent. */
  address(type: number): Address {
    const at = this.offsets[type];
    return at === undefined ? 0 : u32At(this.bytes, at);
  }
}

export interface NetlinkHop {
  /** The kernel's index of the device. Zero if the next hop is an IPv6 address, which no net can reach. */
  readonly device: number;
  /** Zero if the destination is attached. */
  readonly gateway: Address;
}

export interface NetlinkRoute extends Prefix {
  readonly type: RouteType;
  readonly metric: number;
  /** The source address that the kernel prefers, or zero. */
  readonly source: Address;
  /** Without the dead ones. Undefined if the message names only a nexthop object. */
  readonly hops: readonly NetlinkHop[] | undefined;
  readonly nextHopId: number;
}

const hopOf = (attributes: Attributes, device: number): NetlinkHop => ({
  device: attributes.value(RTA.via) ? 0 : device,
  gateway: attributes.address(RTA.gateway),
});

function parseMultipath(bytes: Buffer): NetlinkHop[] {
  const hops: NetlinkHop[] = [];
  for (let at = 0; at + HOP_BYTES <= bytes.length;) {
    const length = Math.max(bytes.readUInt16LE(at), HOP_BYTES);
    const attributes = new Attributes(bytes, at + HOP_BYTES, Math.min(at + length, bytes.length));
    if ((u8At(bytes, at + 2) & HOP_DEAD) === 0) hops.push(hopOf(attributes, bytes.readUInt32LE(at + 4)));
    at += aligned(length);
  }
  return hops;
}

/** Whether the route is one that applies to every unicast datagram: no policy rule or type of service selects it. */
export function isOrdinaryRoute(body: Buffer): boolean {
  if (body.length < ROUTE_BYTES) return false;
  const [typeOfService, table] = [u8At(body, 3), u8At(body, 4)];
  const isCached = (body.readUInt32LE(8) & ROUTE_CLONED) !== 0;
  return typeOfService === 0 && !isCached && (table === TABLE.main || table === TABLE.local);
}

/** Undefined for another family, and for broadcast and multicast. */
export function parseRoute(body: Buffer): NetlinkRoute | undefined {
  const type = TYPE_OF_NUMBER[u8At(body, 7)];
  if (body.length < ROUTE_BYTES || body[0] !== AF_INET || type === undefined) return undefined;
  const attributes = new Attributes(body, ROUTE_BYTES);
  const [multipath, device] = [attributes.value(RTA.multipath), attributes.number(RTA.device)];
  let hops: NetlinkHop[] | undefined;
  if (multipath) hops = parseMultipath(multipath);
  else if (device !== 0) hops = body.readUInt32LE(8) & HOP_DEAD ? [] : [hopOf(attributes, device)];
  return {
    number: attributes.address(RTA.destination),
    prefixLength: u8At(body, 1),
    type,
    metric: attributes.number(RTA.metric),
    source: attributes.address(RTA.source),
    hops,
    nextHopId: attributes.number(RTA.id),
  };
}

export interface NextHopObject {
  readonly id: number;
  /** The ids of a group's members. Undefined for a single next hop. */
  readonly members: readonly number[] | undefined;
  readonly hop: NetlinkHop;
}

export function parseNextHopObject(body: Buffer): NextHopObject {
  const attributes = new Attributes(body, NEXT_HOP_OBJECT_BYTES);
  const group = attributes.value(NHA.group);
  const isIpv4 = body[0] === AF_INET;
  return {
    id: attributes.number(NHA.id),
    members:
      group &&
      Array.from({ length: group.length / GROUP_MEMBER_BYTES }, (_, index) =>
        group.readUInt32LE(index * GROUP_MEMBER_BYTES),
      ),
    hop: {
      device: isIpv4 ? attributes.number(NHA.device) : 0,
      gateway: isIpv4 ? attributes.address(NHA.gateway) : 0,
    },
  };
}

/** Whether the kernel forwards the datagrams that arrive by the device. */
export function parseSettings(body: Buffer): { readonly device: number; readonly forwards: boolean } {
  const attributes = new Attributes(body, SETTINGS_BYTES);
  return {
    device: attributes.number(NETCONFA.device),
    forwards: attributes.number(NETCONFA.forwarding) !== 0,
  };
}

/** Whether it is a policy rule for IPv4 that somebody has added. */
export const isAddedRule = (body: Buffer): boolean =>
  body[0] === AF_INET && !STANDARD_RULES.includes(new Attributes(body, RULE_BYTES).number(FRA_PRIORITY));

export function parseLink(body: Buffer): { readonly device: number; readonly name: string } {
  const name = new Attributes(body, LINK_BYTES).value(IFLA_NAME)?.toString().replace(/\0.*/s, '') ?? '';
  return { device: body.readUInt32LE(4), name };
}
