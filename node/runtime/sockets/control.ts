// Distinguishes control datagrams from data, which an overload may drop. Control datagrams are those by which neighbors
// judge whether the other is up: routing messages and hosts' polls, addressed to the net that they are on. The rule is
// written twice: as a function, and as a BPF program for the kernel.
import { POLL_IDENTIFIER } from '../../ip/endpoint';
import { ROUTING_IP_PROTOCOLS } from '../../protocols';
import { netBytes, netOf, type Address } from '../../wire/address';
import { DESTINATION_AT, IP_HEADER_BYTES, PLAIN_HEADER, PROTOCOL, PROTOCOL_AT } from '../../wire/ip';

const AT = {
  first: 0,
  fragment: 6,
  protocol: PROTOCOL_AT,
  destination: DESTINATION_AT,
  type: 20,
  identifier: 24,
} as const;
const FRAGMENT_OFFSET = 0x1fff;
/** The bits that are zero in the ICMP types of both an echo (8) and an echo reply (0). */
const NOT_ECHO = 0xf7;

/** `own` is the node's address on the net. */
export function isControl(bytes: Buffer, own: Address, length = bytes.length): boolean {
  if (length < IP_HEADER_BYTES || netOf(bytes.readUInt32BE(AT.destination)) !== netOf(own)) return false;
  const protocol = bytes.readUInt8(AT.protocol);
  if (ROUTING_IP_PROTOCOLS.includes(protocol)) return true;
  return (
    protocol === PROTOCOL.icmp &&
    length >= AT.identifier + 2 &&
    bytes[AT.first] === PLAIN_HEADER &&
    (bytes.readUInt16BE(AT.fragment) & FRAGMENT_OFFSET) === 0 &&
    (bytes.readUInt8(AT.type) & NOT_ECHO) === 0 &&
    bytes.readUInt16BE(AT.identifier) === POLL_IDENTIFIER
  );
}

// From Linux's bpf_common.h.
const OP = {
  word: 0x20,
  half: 0x28,
  byte: 0x30,
  and: 0x54,
  equals: 0x15,
  anyOf: 0x45,
  return: 0x06,
} as const;
export const INSTRUCTION_BYTES = 8;

type Verdict = 'data' | 'control';
/**
 * An operation, its operand, and the verdicts if its test is true and if it is false. Without a verdict, the program
 * continues with the next instruction.
 */
type Instruction = readonly [number, number, Verdict?, Verdict?];

/**
 * `isControl` as a classic BPF program over a UDP payload. It returns 1 for control and 0 for data. A load past the end
 * returns 0.
 */
export function controlProgram(own: Address): ArrayBuffer {
  const tests: Instruction[] = [
    [OP.word, AT.destination],
    [OP.and, (-1 << (32 - 8 * netBytes(own))) >>> 0],
    [OP.equals, netOf(own), undefined, 'data'],
    [OP.byte, AT.protocol],
    ...ROUTING_IP_PROTOCOLS.map((protocol): Instruction => [OP.equals, protocol, 'control']),
    [OP.equals, PROTOCOL.icmp, undefined, 'data'],
    [OP.byte, AT.first],
    [OP.equals, PLAIN_HEADER, undefined, 'data'],
    [OP.half, AT.fragment],
    [OP.anyOf, FRAGMENT_OFFSET, 'data'],
    [OP.byte, AT.type],
    [OP.anyOf, NOT_ECHO, 'data'],
    [OP.half, AT.identifier],
    [OP.equals, POLL_IDENTIFIER, 'control', 'data'],
  ];
  const program: Instruction[] = [...tests, [OP.return, 0], [OP.return, 1]];
  const view = new DataView(new ArrayBuffer(program.length * INSTRUCTION_BYTES));
  program.forEach(([operation, operand, ifTrue, ifFalse], index) => {
    const skipTo = (verdict?: Verdict): number =>
      verdict ? tests.length + Number(verdict === 'control') - index - 1 : 0;
    const at = index * INSTRUCTION_BYTES;
    view.setUint16(at, operation, true);
    view.setUint8(at + 2, skipTo(ifTrue));
    view.setUint8(at + 3, skipTo(ifFalse));
    view.setUint32(at + 4, operand, true);
  });
  return view.buffer;
}
