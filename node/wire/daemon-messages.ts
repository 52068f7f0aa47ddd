// Recognizes the datagrams of the routing protocols that real routers speak.
import { u16At, u8At } from './bytes';
import { PROTOCOL, type Datagram } from './ip';

export const RIP_PORT = 520;
export const BGP_PORT = 179;
export const UDP_HEADER_BYTES = 8;
const BGP_MARKER = Buffer.alloc(16, 0xff);
const BGP_HEADER_BYTES = 19;
/** RFC 2328 §A.3.1, RFC 2453 §3.6 and RFC 4271 §4.1. */
const UPDATE_TYPE = { ospf: 4, rip: 2, bgp: 2 } as const;

export type DaemonProtocol = keyof typeof UPDATE_TYPE;

export function daemonProtocolOf({
  protocol,
  payload,
  fragmentOffset,
}: Datagram): DaemonProtocol | undefined {
  if (protocol === PROTOCOL.ospf) return 'ospf';
  const hasPort = (port: number): boolean =>
    fragmentOffset === 0 && (u16At(payload, 0) === port || u16At(payload, 2) === port);
  if (protocol === PROTOCOL.udp && hasPort(RIP_PORT)) return 'rip';
  return protocol === PROTOCOL.tcp && hasPort(BGP_PORT) ? 'bgp' : undefined;
}

/** The types of the BGP messages that begin in a TCP segment. The segment may start in the middle of another one. */
export function bgpTypesIn(segment: Buffer): number[] {
  const types: number[] = [];
  let at = segment.indexOf(BGP_MARKER, 4 * (u8At(segment, 12) >> 4));
  while (at >= 0 && at + BGP_HEADER_BYTES <= segment.length) {
    types.push(u8At(segment, at + BGP_HEADER_BYTES - 1));
    at = segment.indexOf(BGP_MARKER, at + Math.max(u16At(segment, at + BGP_MARKER.length), BGP_HEADER_BYTES));
  }
  return types;
}

/** Whether the datagram has a link state update, a RIP response, or the start of a BGP update. */
export function isRoutingUpdate(protocol: DaemonProtocol, { payload, fragmentOffset }: Datagram): boolean {
  if (protocol === 'bgp') return bgpTypesIn(payload).includes(UPDATE_TYPE.bgp);
  const type = u8At(payload, protocol === 'rip' ? UDP_HEADER_BYTES : 1);
  return fragmentOffset === 0 && type === UPDATE_TYPE[protocol];
}
