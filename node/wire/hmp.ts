// The Host Monitoring Protocol's header, poll and error (RFC 869 §5 and §6).
import type { Address } from './address';
import { checksum, writeChecksum } from './checksum';
import { parseDatagram, PROTOCOL } from './ip';
import { accept, reject, type Parsed } from './parsed';

export const SYSTEM_TYPE_GATEWAY = 4;
/** `report` is this project's extension; see docs/reference/hmp.md. */
export const MESSAGE_TYPE = {
  trap: 1,
  status: 2,
  throughput: 3,
  matrix: 4,
  parameters: 5,
  routing: 6,
  poll: 100,
  error: 101,
  control: 102,
  report: 128,
} as const;
/** The subtype of a control poll whose data is a command from command.ts. */
export const COMMAND_SUBTYPE = 128;
/** The subtype of a control poll whose data is a gateway's address and a poll, which the operations center passes on. */
export const RELAY_SUBTYPE = 130;
export const HMP_ERROR = {
  unspecified: 1,
  badType: 2,
  badSubtype: 3,
  unknownParameter: 4,
  badValue: 5,
  malformedData: 6,
} as const;
/**
 * The default password. It is sent in clear text and only protects against stray datagrams. The isolation of the
 * management net is what keeps other senders out.
 */
export const PASSWORD = 823;

const HEADER_BYTES = 10;
const MORE = 0x01;

export interface Hmp {
  readonly systemType: number;
  readonly messageType: number;
  readonly port: number;
  readonly more: boolean;
  readonly sequenceNumber: number;
  /** In a poll, the password; in an answer, the poll's sequence number. */
  readonly passwordOrReturned: number;
  readonly body: Buffer;
}

export interface Poll {
  /** The message type that the poll asks for. */
  readonly wanted: number;
  readonly subtype: number;
  readonly data: Buffer;
}

export function parseHmp(bytes: Buffer): Parsed<Hmp> {
  if (bytes.length < HEADER_BYTES) return reject('truncated');
  if (checksum(bytes) !== 0) return reject('checksum');
  return accept({
    systemType: bytes.readUInt8(0),
    messageType: bytes.readUInt8(1),
    port: bytes.readUInt8(2),
    more: (bytes.readUInt8(3) & MORE) !== 0,
    sequenceNumber: bytes.readUInt16BE(4),
    passwordOrReturned: bytes.readUInt16BE(6),
    body: bytes.subarray(HEADER_BYTES),
  });
}

/** Parses an IP datagram and the HMP message in it. */
export function parseHmpDatagram(bytes: Buffer): Parsed<{ source: Address; message: Hmp }> {
  const datagram = parseDatagram(bytes);
  if (!datagram.ok) return datagram;
  if (datagram.value.protocol !== PROTOCOL.hmp) return reject('protocol');
  const message = parseHmp(datagram.value.payload);
  return message.ok ? accept({ source: datagram.value.source, message: message.value }) : message;
}

export function emitHmp(message: Hmp): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set([message.systemType, message.messageType, message.port, message.more ? MORE : 0]);
  header.writeUInt16BE(message.sequenceNumber, 4);
  header.writeUInt16BE(message.passwordOrReturned, 6);
  return writeChecksum(Buffer.concat([header, message.body]), 8);
}

export function parsePoll(body: Buffer): Parsed<Poll> {
  if (body.length < 2) return reject('truncated');
  return accept({ wanted: body.readUInt8(0), subtype: body.readUInt8(1), data: body.subarray(2) });
}

export function emitPoll({ wanted, subtype, data }: Poll, sequenceNumber: number, password: number): Buffer {
  return emitHmp({
    systemType: SYSTEM_TYPE_GATEWAY,
    messageType: MESSAGE_TYPE.poll,
    port: 0,
    more: false,
    sequenceNumber,
    passwordOrReturned: password,
    body: Buffer.concat([Buffer.of(wanted, subtype), data]),
  });
}

export function emitErrorBody(code: number, poll: Poll): Buffer {
  return Buffer.of(code >> 8, code, poll.wanted, poll.subtype);
}
