import { checksum, seal } from './checksum';
import { PROTOCOL, type Datagram } from './ip';
import { accept, reject, type Parsed } from './parsed';

export const ICMP_HEADER_BYTES = 8;
const ECHO_TYPE = { echo: 8, 'echo-reply': 0 } as const;
/** RFC 792: unreachable, source quench, redirect, time exceeded, parameter problem. */
const ERROR_TYPES = [3, 4, 5, 11, 12];
const QUOTED_DATA_BYTES = 8;

/** RFC 792: type and code. */
const ERRORS = {
  netUnreachable: [3, 0],
  hostUnreachable: [3, 1],
  protocolUnreachable: [3, 2],
  fragmentationNeeded: [3, 4],
  timeExceeded: [11, 0],
} as const;
export type IcmpError = keyof typeof ERRORS;
export const ICMP_ERRORS = Object.keys(ERRORS) as IcmpError[];

export interface IcmpEcho {
  readonly kind: 'echo' | 'echo-reply';
  readonly identifier: number;
  readonly sequenceNumber: number;
  readonly data: Buffer;
}
export interface IcmpErrorMessage {
  readonly kind: 'error';
  readonly error: IcmpError;
  readonly quoted: Buffer;
}
export type Icmp = IcmpEcho | IcmpErrorMessage | { readonly kind: 'other' };

export function parseIcmp(bytes: Buffer): Parsed<Icmp> {
  if (bytes.length < ICMP_HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  const [type, code] = bytes;
  const data = bytes.subarray(ICMP_HEADER_BYTES);
  if (type === ECHO_TYPE.echo || type === ECHO_TYPE['echo-reply']) {
    const kind = type === ECHO_TYPE.echo ? 'echo' : 'echo-reply';
    return accept({ kind, identifier: bytes.readUInt16BE(4), sequenceNumber: bytes.readUInt16BE(6), data });
  }
  const error = ICMP_ERRORS.find((name) => ERRORS[name][0] === type && ERRORS[name][1] === code);
  return accept(error === undefined ? { kind: 'other' } : { kind: 'error', error, quoted: data });
}

export function emitIcmp(message: IcmpEcho | IcmpErrorMessage): Buffer {
  const header = Buffer.alloc(ICMP_HEADER_BYTES);
  if (message.kind === 'error') {
    header.set(ERRORS[message.error]);
  } else {
    header.writeUInt8(ECHO_TYPE[message.kind], 0);
    header.writeUInt16BE(message.identifier, 4);
    header.writeUInt16BE(message.sequenceNumber, 6);
  }
  return seal(Buffer.concat([header, message.kind === 'error' ? message.quoted : message.data]), 2);
}

/** The error about a datagram, or undefined where RFC 792 allows none: an error, or a later fragment. */
export function errorAbout(datagram: Datagram, error: IcmpError): IcmpErrorMessage | undefined {
  if (datagram.fragmentOffset > 0) return undefined;
  if (datagram.protocol === PROTOCOL.icmp && ERROR_TYPES.includes(datagram.payload[0] ?? -1))
    return undefined;
  return {
    kind: 'error',
    error,
    quoted: datagram.bytes.subarray(0, datagram.headerBytes + QUOTED_DATA_BYTES),
  };
}

/** Which echo an error is about, if it is about one. */
export function echoQuotedIn({
  quoted,
}: IcmpErrorMessage): Pick<IcmpEcho, 'identifier' | 'sequenceNumber'> | undefined {
  const echo = quoted.subarray(((quoted[0] ?? 0) & 15) * 4);
  if (quoted[9] !== PROTOCOL.icmp || echo.length < ICMP_HEADER_BYTES || echo[0] !== ECHO_TYPE.echo)
    return undefined;
  return { identifier: echo.readUInt16BE(4), sequenceNumber: echo.readUInt16BE(6) };
}
