// Describes what real routers and Linux hosts send: OSPF, RIP, BGP, IGMP, ARP, and any other TCP or UDP.
import type { NameDirectory } from '../../node/management/directory';
import { describeSize } from '../../node/protocols/common/packet-text';
import { formatAddress, type Address } from '../../node/wire/address';
import { u16At, u32At, u8At } from '../../node/wire/bytes';
import { bgpTypesIn, daemonProtocolOf, UDP_HEADER_BYTES } from '../../node/wire/daemon-messages';
import { ETHER_TYPE, parseArp, parseEtherIp } from '../../node/wire/ethernet';
import { PROTOCOL, type Datagram } from '../../node/wire/ip';
import { plural } from '../base/wording';

/** RFC 2328 §A.3, RFC 4271 §4.1 and RFC 2918, by type number. */
const OSPF_TYPES = [undefined, 'hello', 'database-description', 'ls-request', 'ls-update', 'ls-ack'];
const BGP_TYPES = [undefined, 'open', 'update', 'notification', 'keepalive', 'route-refresh'];
const OSPF_HEADER_BYTES = 24;
/** With the fields of a hello that precede its neighbors. */
const OSPF_HELLO_BYTES = 44;
/** RFC 2453 §4. */
const RIP_HEADER_BYTES = 4;
const RIP_ENTRY_BYTES = 20;
const RIP_IP_FAMILY = 2;
/** RFC 2236 §2.1 and RFC 3376 §4. */
const IGMP_TYPES: Readonly<Record<number, string>> = {
  0x11: 'query',
  0x12: 'report',
  0x16: 'report',
  0x17: 'leave',
};
const IGMP_V3_REPORT = 0x22;
const IGMP_BYTES = 8;
const TCP_HEADER_BYTES = 20;
const TCP_FLAGS = { fin: 1, syn: 2, rst: 4 };

/** Undefined for any other protocol. */
export function describeDaemonDatagram(datagram: Datagram, directory: NameDirectory): string | undefined {
  const { protocol, payload } = datagram;
  const daemon = daemonProtocolOf(datagram);
  if (daemon === 'ospf') return `ospf ${describeOspf(payload)}`;
  if (daemon === 'rip') return `rip ${describeRip(payload.subarray(UDP_HEADER_BYTES), directory)}`;
  if (daemon === 'bgp') return `bgp ${describeBgp(payload)}`;
  if (protocol === PROTOCOL.igmp) return `igmp ${describeIgmp(payload)}`;
  if (protocol === PROTOCOL.etherIp) return describeArp(payload);
  const ports = `${u16At(payload, 0)} > ${u16At(payload, 2)}`;
  if (protocol === PROTOCOL.tcp && payload.length >= TCP_HEADER_BYTES)
    return `tcp ${ports} ${describeSegment(payload)}`;
  if (protocol === PROTOCOL.udp && payload.length >= UDP_HEADER_BYTES)
    return `udp ${ports}, ${describeSize(payload.length - UDP_HEADER_BYTES)}`;
  return undefined;
}

const TRUNCATED = 'damaged (truncated)';

function describeOspf(packet: Buffer): string {
  if (packet.length < OSPF_HEADER_BYTES) return TRUNCATED;
  const type = OSPF_TYPES[u8At(packet, 1)] ?? `type ${packet[1]}`;
  // Authentication data may follow the packet.
  const length = Math.min(u16At(packet, 2), packet.length);
  if (type === 'ls-update') return `${type}, ${plural(u32At(packet, OSPF_HEADER_BYTES), 'LSA')}`;
  if (type !== 'hello') return type;
  return length < OSPF_HELLO_BYTES
    ? TRUNCATED
    : `hello, ${plural((length - OSPF_HELLO_BYTES) >> 2, 'neighbor')}`;
}

/** Metrics are shown as numbers, because the value of infinity can be configured. */
function describeRip(message: Buffer, directory: NameDirectory): string {
  if (message.length < RIP_HEADER_BYTES) return TRUNCATED;
  if (message[0] !== 2) return message[0] === 1 ? 'request' : `command ${message[0]}`;
  const routes: string[] = [];
  for (let at = RIP_HEADER_BYTES; at + RIP_ENTRY_BYTES <= message.length; at += RIP_ENTRY_BYTES) {
    if (u16At(message, at) !== RIP_IP_FAMILY) continue;
    const [number, mask] = [u32At(message, at + 4), u32At(message, at + 8)];
    // Version 1 has no masks.
    const net =
      mask === 0 && number !== 0
        ? directory.net(number)
        : directory.prefix({ number, prefixLength: Math.clz32(~mask) });
    routes.push(`${net} ${u32At(message, at + 16)}`);
  }
  return `response: ${routes.join(', ') || 'no nets'}`;
}

function describeBgp(segment: Buffer): string {
  if (segment.length < TCP_HEADER_BYTES) return TRUNCATED;
  const counts = new Map<string, number>();
  for (const type of bgpTypesIn(segment)) {
    const name = BGP_TYPES[type] ?? `type ${type}`;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const messages = [...counts].map(([name, count]) => (count > 1 ? `${name} x${count}` : name));
  return messages.join(', ') || `tcp ${describeSegment(segment)}`;
}

function describeSegment(segment: Buffer): string {
  const dataBytes = segment.length - 4 * (u8At(segment, 12) >> 4);
  const flags = Object.entries(TCP_FLAGS).flatMap(([name, bit]) => (u8At(segment, 13) & bit ? name : []));
  return [...flags, ...(dataBytes > 0 ? [describeSize(dataBytes)] : [])].join(', ') || 'ack';
}

function describeIgmp(message: Buffer): string {
  if (message.length < IGMP_BYTES) return TRUNCATED;
  const type = u8At(message, 0);
  if (type !== IGMP_V3_REPORT) {
    const group = u32At(message, 4);
    return `${IGMP_TYPES[type] ?? `type ${type}`}${group === 0 ? '' : ` ${formatAddress(group)}`}`;
  }
  const groups: Address[] = [];
  // Each record has the number of its words of further data, the number of its sources, and its group.
  for (
    let at = IGMP_BYTES;
    at + 8 <= message.length;
    at += 8 + 4 * (u8At(message, at + 1) + u16At(message, at + 2))
  )
    groups.push(u32At(message, at + 4));
  return `report ${groups.map(formatAddress).join(', ')}`;
}

function describeArp(payload: Buffer): string | undefined {
  const frame = parseEtherIp(payload);
  const arp = frame?.type === ETHER_TYPE.arp ? parseArp(frame.payload) : undefined;
  return arp && `arp ${arp.kind} for ${formatAddress(arp.kind === 'request' ? arp.target : arp.sender)}`;
}
