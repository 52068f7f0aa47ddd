// What gateways told hosts before ICMP: gateway types 3, 4 and 5 of IEN 109 §13 and of IEN 30.
import type { Address } from './address';
import { IP_HEADER_BYTES, PROTOCOL, type Datagram } from './ip';

/** Type and code. */
const ERRORS = {
  netUnreachable: [3, 0],
  hostUnreachable: [3, 1],
  sourceQuench: [4, 0],
  redirect: [5, 0],
} as const;
export type GgpError = keyof typeof ERRORS;
export const GGP_ERRORS = Object.keys(ERRORS) as GgpError[];

export const isGgpError = ({ protocol, payload }: Datagram): boolean =>
  protocol === PROTOCOL.ggp &&
  (payload[0] ?? 0) >= ERRORS.netUnreachable[0] &&
  (payload[0] ?? 0) <= ERRORS.redirect[0];

export interface GgpErrorMessage {
  readonly error: GgpError;
  /** The gateway that a redirect names. */
  readonly gateway: Address | undefined;
  /** Where the datagram that it is about was going. */
  readonly destination: Address;
  /** That datagram's header and first 64 bits. IEN 30 quotes nothing, and does not say who sent a redirect. */
  readonly quoted: Buffer | undefined;
}

/** Type, code and two unused bytes; a redirect's gateway; the quotation. */
export function emitIen109Error(error: GgpError, quoted: Buffer, gateway: Address): Buffer {
  const head = Buffer.alloc(error === 'redirect' ? 8 : 4);
  head.set(ERRORS[error]);
  if (error === 'redirect') head.writeUInt32BE(gateway, 4);
  return Buffer.concat([head, quoted]);
}

/** Type, the datagram's protocol, a gateway's address, and the code of an unreachable. */
export function emitIen30Error(error: GgpError, protocol: number, gateway: Address): Buffer {
  const [type, code] = ERRORS[error];
  const bytes = Buffer.of(type, protocol, 0, 0, 0, 0, ...(type === ERRORS.netUnreachable[0] ? [code] : []));
  bytes.writeUInt32BE(gateway, 2);
  return bytes;
}

/** The two formats share their types, and are told apart by length. Undefined if it is neither. */
export function parseGgpError({ source, payload }: Datagram): GgpErrorMessage | undefined {
  const [type] = payload;
  const isShort = payload.length < IP_HEADER_BYTES;
  const code = type === ERRORS.netUnreachable[0] ? payload[isShort ? 6 : 1] : 0;
  const error = GGP_ERRORS.find((each) => ERRORS[each][0] === type && ERRORS[each][1] === code);
  if (error === undefined || payload.length < 6) return undefined;
  const gateway = error === 'redirect' ? payload.readUInt32BE(isShort ? 2 : 4) : undefined;
  if (isShort) return { error, gateway, destination: source, quoted: undefined };
  const quoted = payload.subarray(error === 'redirect' ? 8 : 4);
  return quoted.length < IP_HEADER_BYTES
    ? undefined
    : { error, gateway, destination: quoted.readUInt32BE(16), quoted };
}
