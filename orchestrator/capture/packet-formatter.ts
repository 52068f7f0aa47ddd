// Describes a datagram in one line of text, using the topology's names. Routing protocols describe their own messages.
import type { NameDirectory } from '../../node/management/directory';
import { PROTOCOLS, WIRE_PROTOCOLS } from '../../node/protocols';
import {
  describeError,
  describeParsed,
  describeSize,
  hyphenated,
} from '../../node/protocols/common/packet-text';
import { decode } from '../../node/wire/codec';
import { COMMAND } from '../../node/wire/command';
import { parseFlow } from '../../node/wire/flow';
import { COMMAND_SUBTYPE, MESSAGE_TYPE, parseHmp, parsePoll } from '../../node/wire/hmp';
import { TRAPS } from '../../node/wire/hmp-gateway';
import { destinationQuotedIn, parseIcmp } from '../../node/wire/icmp';
import { isFragment, parseDatagram, PROTOCOL, type Datagram } from '../../node/wire/ip';
import type { CapturedPacket } from '../../node/wire/tap';
import { fromEntry } from '../../node/wire/traps';
import { OPCODE, parseXnet } from '../../node/wire/xnet';
import { formatDuration } from '../input/quantity';
import type { Topology } from '../topology/common/topology';
import { describeDaemonDatagram } from './daemon-text';

/** The name under which a table of constants has this value. */
const nameIn = (table: Readonly<Record<string, number>>, value: number): string =>
  hyphenated(Object.keys(table).find((name) => table[name] === value) ?? `type ${value}`);

export class PacketFormatter {
  constructor(
    private readonly directory: NameDirectory,
    private readonly topology: Topology,
  ) {}

  /** With `isRouted`, the text starts with the IP source and destination if they are not the two ends of this hop. */
  format({ from, to, bytes }: Omit<CapturedPacket, 'clockMs'>, isRouted: boolean): string {
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) return `ip damaged (${parsed.reason}), ${describeSize(bytes.length)}`;
    const datagram = parsed.value;
    const source = this.directory.station(datagram.source);
    const destination = this.directory.station(datagram.destination);
    const isDirect = !isRouted || (source === from && destination === to);
    const ends = isDirect ? '' : `[${source} > ${destination}, ttl ${datagram.ttl}] `;
    return ends + this.describePayload(datagram, source, destination);
  }

  private describePayload(datagram: Datagram, source: string, destination: string): string {
    if (isFragment(datagram)) return describeFragment(datagram);
    const { protocol, payload } = datagram;
    const size = describeSize(payload.length);
    switch (protocol) {
      case PROTOCOL.icmp:
        return this.describeIcmp(payload);
      case PROTOCOL.hmp:
        return this.describeHmp(payload);
      case PROTOCOL.xnet:
        return describeXnet(payload);
      case PROTOCOL.flow:
        return describeParsed(
          'flow',
          parseFlow(payload),
          ({ id, sequenceNumber, heldBackMs }) =>
            `${id} #${sequenceNumber}, ${size}${heldBackMs ? `, held back ${formatDuration(heldBackMs)}` : ''}`,
        );
      default:
        return (
          this.describeRouting(datagram, source, destination) ??
          describeDaemonDatagram(datagram, this.directory) ??
          `protocol ${protocol}, ${size}`
        );
    }
  }

  /** Asks the routing protocols, in the order that `PacketText` explains. Undefined if none uses this IP protocol. */
  private describeRouting(datagram: Datagram, source: string, destination: string): string | undefined {
    const { directory, topology } = this;
    const candidates = WIRE_PROTOCOLS.filter(({ ipProtocol }) => ipProtocol === datagram.protocol);
    for (const { packetText } of candidates) {
      const text = packetText?.recognize?.(datagram, directory);
      if (text !== undefined) return text;
    }
    const gateway = topology.gateways.get(source) ?? topology.gateways.get(destination);
    const own = gateway && PROTOCOLS.get(gateway.protocol);
    const describers = candidates.filter(({ packetText }) => packetText?.describe !== undefined);
    return (describers.find((protocol) => protocol === own) ?? describers[0])?.packetText?.describe?.(
      datagram,
      directory,
    );
  }

  private describeIcmp(payload: Buffer): string {
    return describeParsed('icmp', parseIcmp(payload), (message) => {
      if (message.kind === 'other') return `type ${payload[0]} code ${payload[1]}`;
      if (message.kind !== 'error') return `${message.kind} ${message.identifier} #${message.sequenceNumber}`;
      const { error, detail } = message;
      const gateway = error === 'redirect' ? detail : undefined;
      return describeError({ error, destination: destinationQuotedIn(message), gateway }, this.directory);
    });
  }

  private describeHmp(payload: Buffer): string {
    return describeParsed('hmp', parseHmp(payload), (message) => {
      const { messageType, sequenceNumber, passwordOrReturned, more, body } = message;
      const head = `${nameIn(MESSAGE_TYPE, messageType)} #${sequenceNumber}`;
      if (messageType === MESSAGE_TYPE.trap) {
        return describeParsed(`${head}:`, decode(TRAPS, body), ({ entries }) =>
          entries
            .map(fromEntry)
            .map((trap) => (trap ? `${trap.kind} ${this.directory.describeTrap(trap)}`.trim() : 'unknown'))
            .join(', '),
        );
      }
      if (messageType !== MESSAGE_TYPE.poll)
        return `${head} for poll #${passwordOrReturned}, ${describeSize(body.length)}${more ? ', more' : ''}`;
      return describeParsed(`${head}:`, parsePoll(body), ({ wanted, subtype, data }) =>
        wanted === MESSAGE_TYPE.control && subtype === COMMAND_SUBTYPE
          ? describeParsed('command', decode(COMMAND, data), ({ kind }) => kind)
          : nameIn(MESSAGE_TYPE, wanted),
      );
    });
  }
}

function describeFragment({
  protocol,
  payload,
  identification,
  fragmentOffset,
  moreFragments,
}: Datagram): string {
  const name =
    Object.entries(PROTOCOL).find(([, number]) => number === protocol)?.[0] ??
    [...PROTOCOLS].find(([, { ipProtocol }]) => ipProtocol === protocol)?.[0] ??
    'ip';
  const part = `${describeSize(payload.length)} at ${8 * fragmentOffset}`;
  return `${name} fragment of #${identification}, ${part}${moreFragments ? '' : ', last'}`;
}

function describeXnet(payload: Buffer): string {
  return describeParsed('xnet', parseXnet(payload), (packet) => {
    const { opcode, sequenceNumber, address, count, cannot, acknowledged } = packet;
    const hasRange = opcode === OPCODE.examine || opcode === OPCODE.deposit;
    const range = hasRange ? `, ${describeSize(count)} at 0x${address.toString(16).padStart(4, '0')}` : '';
    return `${nameIn(OPCODE, opcode)} #${sequenceNumber}${acknowledged ? ' ack' : ''}${cannot ? ' cannot' : ''}${range}`;
  });
}
