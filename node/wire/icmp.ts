// The messages of RFC 792.
import type { Address, Net } from './address';
import { classfulPrefixOf } from './classful';
import { ADDRESS_BITS, prefixOf, type Prefix } from './prefix';
import { putU16, u16At } from './bytes';
import { checksum, writeChecksum } from './checksum';
import { isGgpError } from './ggp-errors';
import { PROTOCOL, type Datagram } from './ip';
import { accept, reject, type Parsed } from './parsed';

const ICMP_HEADER_BYTES = 8;
const QUERY_TYPE = { echo: 8, 'echo-reply': 0, information: 15, 'information-reply': 16 } as const;
const QUERIES = Object.keys(QUERY_TYPE) as (keyof typeof QUERY_TYPE)[];
/** Destination unreachable, source quench, redirect, time exceeded and parameter problem. */
const ERROR_TYPES = [3, 4, 5, 11, 12];
const QUOTED_DATA_BYTES = 8;
const FRAGMENT_OFFSET_MASK = 0x1fff;

/** The ICMP type and code of each error. */
const ERRORS = {
  netUnreachable: [3, 0],
  hostUnreachable: [3, 1],
  protocolUnreachable: [3, 2],
  fragmentationNeeded: [3, 4],
  sourceRouteFailed: [3, 5],
  sourceQuench: [4, 0],
  redirect: [5, 0],
  timeExceeded: [11, 0],
  reassemblyTimeExceeded: [11, 1],
  parameterProblem: [12, 0],
} as const;
export type IcmpError = keyof typeof ERRORS;
export const ICMP_ERRORS = Object.keys(ERRORS) as IcmpError[];

/** An echo or an information request, or the reply to one. */
export interface IcmpQuery {
  readonly kind: keyof typeof QUERY_TYPE;
  readonly identifier: number;
  readonly sequenceNumber: number;
  readonly data: Buffer;
}
export interface IcmpErrorMessage {
  readonly kind: 'error';
  readonly error: IcmpError;
  /** A redirect's gateway, or a parameter problem's pointer. */
  readonly detail?: number;
  /** True for a redirect of code 1, which is about one host. Linux sends these. Code 0 is about a whole net. */
  readonly isForHost?: boolean;
  /** The header and the first data bytes of the datagram that caused the error. */
  readonly quoted: Buffer;
}
export type Icmp = IcmpQuery | IcmpErrorMessage | { readonly kind: 'other' };

const HOST_REDIRECT_CODE = 1;

export function parseIcmp(bytes: Buffer): Parsed<Icmp> {
  if (bytes.length < ICMP_HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  const type = bytes[0];
  const code = bytes[1];
  const data = bytes.subarray(ICMP_HEADER_BYTES);
  const kind = QUERIES.find((name) => QUERY_TYPE[name] === type);
  if (kind) return accept({ kind, identifier: u16At(bytes, 4), sequenceNumber: u16At(bytes, 6), data });
  if (type === ERRORS.redirect[0] && code === HOST_REDIRECT_CODE)
    return accept({
      kind: 'error',
      error: 'redirect',
      isForHost: true,
      detail: bytes.readUInt32BE(4),
      quoted: data,
    });
  const error = ICMP_ERRORS.find((name) => ERRORS[name][0] === type && ERRORS[name][1] === code);
  if (error === undefined) return accept({ kind: 'other' });
  if (error === 'redirect')
    return accept({ kind: 'error', error, detail: bytes.readUInt32BE(4), quoted: data });
  if (error === 'parameterProblem')
    return accept({ kind: 'error', error, detail: bytes.readUInt8(4), quoted: data });
  return accept({ kind: 'error', error, quoted: data });
}

export function emitIcmp(message: IcmpQuery | IcmpErrorMessage): Buffer {
  const data = message.kind === 'error' ? message.quoted : message.data;
  const bytes = Buffer.allocUnsafe(ICMP_HEADER_BYTES + data.length);
  if (message.kind === 'error') {
    bytes.fill(0, 0, ICMP_HEADER_BYTES).set(ERRORS[message.error]);
    if (message.isForHost) bytes[1] = HOST_REDIRECT_CODE;
    bytes.writeUIntBE(message.detail ?? 0, 4, message.error === 'redirect' ? 4 : 1);
  } else {
    putU16(bytes, 0, QUERY_TYPE[message.kind] << 8);
    putU16(bytes, 4, message.identifier);
    putU16(bytes, 6, message.sequenceNumber);
  }
  bytes.set(data, ICMP_HEADER_BYTES);
  return writeChecksum(bytes, 2);
}

const isErrorMessage = (datagram: Datagram): boolean =>
  isGgpError(datagram) ||
  (datagram.protocol === PROTOCOL.icmp && ERROR_TYPES.includes(datagram.payload[0] ?? -1));

/**
 * Builds the error message about a datagram. Returns undefined where RFC 792 forbids one: if the datagram is itself an
 * error message, or is not the first fragment. `ofAnyFragment` lifts the second rule.
 */
export function buildIcmpError(
  datagram: Datagram,
  error: IcmpError,
  detail?: number,
  ofAnyFragment = false,
): IcmpErrorMessage | undefined {
  // Only a first fragment shows whether its datagram is an error message.
  if (datagram.fragmentOffset > 0 ? !ofAnyFragment : isErrorMessage(datagram)) return undefined;
  return {
    kind: 'error',
    error,
    detail,
    quoted: datagram.bytes.subarray(0, datagram.headerBytes + QUOTED_DATA_BYTES),
  };
}

/** The destination of the datagram that caused the error. */
export const destinationQuotedIn = ({ quoted }: IcmpErrorMessage): Address | undefined =>
  quoted.length < 20 ? undefined : quoted.readUInt32BE(16);

/** The destinations that a redirect is about. In RFC 792, a net is one of class A, B or C. */
export function redirectedBy(message: IcmpErrorMessage): Prefix | undefined {
  const destination = destinationQuotedIn(message);
  if (destination === undefined) return undefined;
  return message.isForHost ? prefixOf(destination, ADDRESS_BITS) : classfulPrefixOf(destination);
}

/** Identifies the echo request that caused the error. Returns undefined if another kind of datagram caused it. */
export function echoQuotedIn({
  quoted,
}: IcmpErrorMessage): Pick<IcmpQuery, 'identifier' | 'sequenceNumber'> | undefined {
  const echo = quoted.subarray(((quoted[0] ?? 0) & 15) * 4);
  if (quoted[9] !== PROTOCOL.icmp || echo.length < ICMP_HEADER_BYTES || echo[0] !== QUERY_TYPE.echo)
    return undefined;
  // What follows the header of a later fragment is the echo's data.
  if ((u16At(quoted, 6) & FRAGMENT_OFFSET_MASK) !== 0) return undefined;
  return { identifier: echo.readUInt16BE(4), sequenceNumber: echo.readUInt16BE(6) };
}

/**
 * An information request may have zero as the net of its addresses, which means the net that it is sent on. This fills
 * in that net.
 */
export function withNetFilledIn(datagram: Datagram, net: Net): Datagram {
  const { source, destination, protocol, payload } = datagram;
  if (protocol !== PROTOCOL.icmp || payload[0] !== QUERY_TYPE.information) return datagram;
  const fill = (address: Address): Address => (address >>> 24 === 0 ? (net | address) >>> 0 : address);
  return { ...datagram, source: fill(source), destination: fill(destination) };
}
