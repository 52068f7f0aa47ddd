// The error messages that gateways sent to hosts before ICMP: gateway types 3, 4 and 5 of IEN 109 §13 and of IEN 30.
import type { Address } from './address';
import { classfulPrefixOf } from './classful';
import { IP_HEADER_BYTES, PROTOCOL, type Datagram } from './ip';
import type { Prefix } from './prefix';

/** The gateway type and the code of each error. */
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
  /** The destination of the datagram that caused the error. */
  readonly destination: Address;
  /** That datagram's header and first 64 bits. Undefined in IEN 30's format, which also does not name the sender. */
  readonly quoted: Buffer | undefined;
}

/** The net that a redirect is about, or a source quench in IEN 30's format. */
export const netNamedBy = ({ destination }: GgpErrorMessage): Prefix => classfulPrefixOf(destination);

/** The fields are: type, code, two unused bytes, the gateway (only in a redirect), and the quoted datagram. */
export function emitIen109Error(error: GgpError, quoted: Buffer, gateway: Address): Buffer {
  const head = Buffer.alloc(error === 'redirect' ? 8 : 4);
  head.set(ERRORS[error]);
  if (error === 'redirect') head.writeUInt32BE(gateway, 4);
  return Buffer.concat([head, quoted]);
}

/** The fields are: type, the datagram's protocol, a gateway's address, and the code (only in an unreachable message). */
export function emitIen30Error(error: GgpError, protocol: number, gateway: Address): Buffer {
  const [type, code] = ERRORS[error];
  const bytes = Buffer.of(type, protocol, 0, 0, 0, 0, ...(type === ERRORS.netUnreachable[0] ? [code] : []));
  bytes.writeUInt32BE(gateway, 2);
  return bytes;
}

/** The two formats use the same types, and IEN 30's is the shorter. Returns undefined if the message fits neither. */
export function parseGgpError({ source, payload }: Datagram): GgpErrorMessage | undefined {
  const [type] = payload;
  const isIen30 = payload.length < IP_HEADER_BYTES;
  const code = type === ERRORS.netUnreachable[0] ? payload[isIen30 ? 6 : 1] : 0;
  const error = GGP_ERRORS.find((each) => ERRORS[each][0] === type && ERRORS[each][1] === code);
  if (error === undefined || payload.length < 6) return undefined;
  const gateway = error === 'redirect' ? payload.readUInt32BE(isIen30 ? 2 : 4) : undefined;
  if (isIen30) return { error, gateway, destination: source, quoted: undefined };
  const quoted = payload.subarray(error === 'redirect' ? 8 : 4);
  return quoted.length < IP_HEADER_BYTES
    ? undefined
    : { error, gateway, destination: quoted.readUInt32BE(16), quoted };
}
