// Distinguishes control datagrams from data, which an overload may drop. Control datagrams are those by which neighbors
// judge whether the other is up: routing messages and hosts' polls, addressed to the net that they are on or to a local
// multicast group. The rule is written twice: as a function, and as a BPF program for the kernel.
import { POLL_IDENTIFIER } from '../../ip/endpoint';
import { ROUTING_IP_PROTOCOLS } from '../../protocols';
import { toAddress } from '../../wire/address';
import { BGP_PORT, RIP_PORT } from '../../wire/daemon-messages';
import { DESTINATION_AT, IP_HEADER_BYTES, PLAIN_HEADER, PROTOCOL, PROTOCOL_AT } from '../../wire/ip';
import { ADDRESS_BITS, addressCountOf, contains, type Prefix } from '../../wire/prefix';

const AT = {
  first: 0,
  fragment: 6,
  protocol: PROTOCOL_AT,
  destination: DESTINATION_AT,
  type: 20,
  sourcePort: 20,
  destinationPort: 22,
  identifier: 24,
} as const;
const FRAGMENT_OFFSET = 0x1fff;
/** The bits that are zero in the ICMP types of both an echo (8) and an echo reply (0). */
const NOT_ECHO = 0xf7;

/** RFC 5771 §4: the groups that no router forwards. */
const LOCAL_GROUPS: Prefix = { number: toAddress('224.0.0.0'), prefixLength: 24 };
const CONTROL_PROTOCOLS = [...ROUTING_IP_PROTOCOLS, PROTOCOL.ospf];
const BFD_PORT = 3784;

/** `net` is the net that the datagram is on. */
export function isControl(bytes: Buffer, net: Prefix, length = bytes.length): boolean {
  if (length < IP_HEADER_BYTES) return false;
  const destination = bytes.readUInt32BE(AT.destination);
  if (!contains(net, destination) && !contains(LOCAL_GROUPS, destination)) return false;
  const protocol = bytes.readUInt8(AT.protocol);
  if (CONTROL_PROTOCOLS.includes(protocol)) return true;
  if (bytes[AT.first] !== PLAIN_HEADER || (bytes.readUInt16BE(AT.fragment) & FRAGMENT_OFFSET) !== 0)
    return false;
  const has = (at: number, value: number): boolean => length >= at + 2 && bytes.readUInt16BE(at) === value;
  if (protocol === PROTOCOL.tcp) return has(AT.sourcePort, BGP_PORT) || has(AT.destinationPort, BGP_PORT);
  if (protocol === PROTOCOL.udp)
    return has(AT.destinationPort, RIP_PORT) || has(AT.destinationPort, BFD_PORT);
  return (
    protocol === PROTOCOL.icmp &&
    has(AT.identifier, POLL_IDENTIFIER) &&
    (bytes.readUInt8(AT.type) & NOT_ECHO) === 0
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

type Label = 'local' | 'tcp' | 'udp' | 'data' | 'control';
/**
 * An operation, its operand, and where to go if its test is true and if it is false. Without a label, the program
 * continues with the next instruction.
 */
type Instruction = readonly [number, number, Label?, Label?];

const loadDestinationUnder = ({ prefixLength }: Prefix): Instruction[] => [
  [OP.word, AT.destination],
  [OP.and, 2 ** ADDRESS_BITS - addressCountOf(prefixLength)],
];

/**
 * `isControl` as a classic BPF program over a UDP payload. It returns 1 for control and 0 for data. A load past the end
 * returns 0.
 */
export const controlProgram = (net: Prefix): ArrayBuffer =>
  assemble([
    ...loadDestinationUnder(net),
    [OP.equals, net.number, 'local'],
    ...loadDestinationUnder(LOCAL_GROUPS),
    [OP.equals, LOCAL_GROUPS.number, undefined, 'data'],
    'local',
    [OP.byte, AT.protocol],
    ...CONTROL_PROTOCOLS.map((protocol): Instruction => [OP.equals, protocol, 'control']),
    [OP.byte, AT.first],
    [OP.equals, PLAIN_HEADER, undefined, 'data'],
    [OP.half, AT.fragment],
    [OP.anyOf, FRAGMENT_OFFSET, 'data'],
    [OP.byte, AT.protocol],
    [OP.equals, PROTOCOL.tcp, 'tcp'],
    [OP.equals, PROTOCOL.udp, 'udp'],
    [OP.equals, PROTOCOL.icmp, undefined, 'data'],
    [OP.byte, AT.type],
    [OP.anyOf, NOT_ECHO, 'data'],
    [OP.half, AT.identifier],
    [OP.equals, POLL_IDENTIFIER, 'control', 'data'],
    'tcp',
    [OP.half, AT.sourcePort],
    [OP.equals, BGP_PORT, 'control'],
    [OP.half, AT.destinationPort],
    [OP.equals, BGP_PORT, 'control', 'data'],
    'udp',
    [OP.half, AT.destinationPort],
    [OP.equals, RIP_PORT, 'control'],
    [OP.equals, BFD_PORT, 'control'],
    'data',
    [OP.return, 0],
    'control',
    [OP.return, 1],
  ]);

function assemble(lines: readonly (Instruction | Label)[]): ArrayBuffer {
  const isInstruction = (line: Instruction | Label): line is Instruction => typeof line !== 'string';
  const indexOf = (label: Label): number => lines.slice(0, lines.indexOf(label)).filter(isInstruction).length;
  const program = lines.filter(isInstruction);
  const view = new DataView(new ArrayBuffer(program.length * INSTRUCTION_BYTES));
  program.forEach(([operation, operand, ifTrue, ifFalse], index) => {
    const skipTo = (label?: Label): number => (label ? indexOf(label) - index - 1 : 0);
    const at = index * INSTRUCTION_BYTES;
    view.setUint16(at, operation, true);
    view.setUint8(at + 2, skipTo(ifTrue));
    view.setUint8(at + 3, skipTo(ifFalse));
    view.setUint32(at + 4, operand, true);
  });
  return view.buffer;
}
