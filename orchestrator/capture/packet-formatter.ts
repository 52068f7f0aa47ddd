// A datagram in words, with the topology's names.
import type { NameDirectory } from '../../node/management/directory';
import { parseEgp, UNREACHABLE } from '../../node/protocols/egp/codec';
import { IEN109 } from '../../node/protocols/ien109/codec';
import { IEN196 } from '../../node/protocols/ien196/codec';
import { parsePluginMessage, PLUGIN_TYPE } from '../../node/protocols/plugin/codec';
import { parseFrame, parsePacket, type Packet } from '../../node/protocols/srip/codec';
import type { Address } from '../../node/wire/address';
import type { DistanceGroup } from '../../node/wire/claims';
import { decode } from '../../node/wire/codec';
import { COMMAND } from '../../node/wire/command';
import { parseFlow } from '../../node/wire/flow';
import { parseGgp, type Ggp } from '../../node/wire/ggp';
import { isGgpError, parseGgpError } from '../../node/wire/ggp-errors';
import { COMMAND_SUBTYPE, MESSAGE_TYPE, parseHmp, parsePoll } from '../../node/wire/hmp';
import { TRAPS } from '../../node/wire/hmp-gateway';
import { destinationQuotedIn, parseIcmp } from '../../node/wire/icmp';
import { IEN30, probedBy, readAid } from '../../node/wire/ien30';
import { isFragment, parseDatagram, PROTOCOL, type Datagram } from '../../node/wire/ip';
import type { Parsed } from '../../node/wire/parsed';
import type { CapturedPacket } from '../../node/wire/tap';
import { fromEntry } from '../../node/wire/traps';
import { OPCODE, parseXnet } from '../../node/wire/xnet';
import { plural } from '../base/wording';
import type { Topology } from '../topology/topology';

const SRIP_INFINITY = 255;
const OWN_UPDATES = new Map([
  ['ien109', IEN109],
  ['ien30', IEN30],
  ['ien196', IEN196],
]);

const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const nameIn = (table: Readonly<Record<string, number>>, value: number): string =>
  hyphenated(Object.keys(table).find((name) => table[name] === value) ?? `type ${value}`);

const told = <T>(protocol: string, parsed: Parsed<T>, tell: (value: T) => string): string =>
  `${protocol} ${parsed.ok ? tell(parsed.value) : `damaged (${parsed.reason})`}`;

export class PacketFormatter {
  constructor(
    private readonly directory: NameDirectory,
    private readonly topology: Topology,
  ) {}

  /** With `isRouted`, the header's own source and destination are told where they are not the two ends of this hop. */
  format({ from, to, bytes }: Omit<CapturedPacket, 'clockMs'>, isRouted: boolean): string {
    const parsed = parseDatagram(bytes);
    if (!parsed.ok) return `ip damaged (${parsed.reason}), ${plural(bytes.length, 'byte')}`;
    const datagram = parsed.value;
    const [source, destination] = [this.station(datagram.source), this.station(datagram.destination)];
    const isDirect = !isRouted || (source === from && destination === to);
    const ends = isDirect ? '' : `[${source} > ${destination}, ttl ${datagram.ttl}] `;
    return ends + this.content(datagram, source, destination);
  }

  private station(address: Address): string {
    return this.directory.station(address);
  }

  private content(datagram: Datagram, source: string, destination: string): string {
    const { protocol, payload } = datagram;
    const size = plural(payload.length, 'byte');
    if (isFragment(datagram)) {
      const { identification, fragmentOffset, moreFragments } = datagram;
      const what = Object.values<number>(PROTOCOL).includes(protocol) ? nameIn(PROTOCOL, protocol) : 'ip';
      return `${what} fragment of #${identification}, ${size} at ${8 * fragmentOffset}${moreFragments ? '' : ', last'}`;
    }
    switch (protocol) {
      case PROTOCOL.icmp:
        return this.icmp(payload);
      case PROTOCOL.ggp:
        return this.ggp(datagram, [source, destination]);
      case PROTOCOL.egp:
        return this.egp(payload);
      case PROTOCOL.srip:
        return this.srip(payload);
      case PROTOCOL.hmp:
        return this.hmp(payload);
      case PROTOCOL.xnet:
        return xnet(payload);
      case PROTOCOL.flow:
        return told('flow', parseFlow(payload), (flow) => `${flow.id} #${flow.sequenceNumber}, ${size}`);
      default:
        return `protocol ${protocol}, ${size}`;
    }
  }

  private icmp(payload: Buffer): string {
    return told('icmp', parseIcmp(payload), (message) => {
      if (message.kind === 'other') return `type ${payload[0]} code ${payload[1]}`;
      if (message.kind !== 'error') return `${message.kind} ${message.identifier} #${message.sequenceNumber}`;
      const gateway = message.error === 'redirect' ? message.detail : undefined;
      return this.complaint(message.error, destinationQuotedIn(message), gateway);
    });
  }

  private complaint(error: string, destination: Address | undefined, gateway: Address | undefined): string {
    const about = destination === undefined ? '' : ` for ${this.station(destination)}`;
    return `${hyphenated(error)}${about}${gateway === undefined ? '' : `: use ${this.station(gateway)}`}`;
  }

  private ggp(datagram: Datagram, ends: readonly string[]): string {
    const { payload } = datagram;
    if (payload[0] === PLUGIN_TYPE)
      return told(
        'plug-in',
        parsePluginMessage(payload),
        ({ length }) => `message, ${plural(length, 'byte')}`,
      );
    const error = isGgpError(datagram) ? parseGgpError(datagram) : undefined;
    if (error) {
      const text = this.complaint(error.error, error.destination, error.gateway);
      return `${error.quoted ? 'ien109' : 'ien30'} ${text}`;
    }
    const aid = readAid(datagram);
    if (aid) return `ien30 ${aid.kind}, ${plural(payload.length, 'byte')}`;
    const through = probedBy(payload);
    if (through !== undefined) return `ien30 probe through ${this.station(through)}`;
    // The generations share types, so a message is read as its sender's: or, from a host, as its receiver's.
    const protocol = ends.map((node) => this.topology.gateways.get(node)?.protocol).find(Boolean) ?? '';
    const codec = OWN_UPDATES.get(protocol);
    const parsed = codec ? codec.parse(payload) : parseGgp(payload);
    return told(codec ? protocol : 'ggp', parsed, (message) => this.ggpMessage(message));
  }

  private ggpMessage(message: Ggp<Iterable<DistanceGroup>>): string {
    if (!('sequenceNumber' in message)) return message.kind;
    const head = `${message.kind} #${message.sequenceNumber}`;
    if (message.kind !== 'update') return head;
    return `${head}${message.needUpdate ? ' need-update' : ''}: ${this.distances([...message.groups])}`;
  }

  private distances(groups: readonly DistanceGroup[], infinity = Infinity): string {
    const routes = groups.flatMap(({ distance, nets, next = [] }) => {
      const via = next.length > 0 ? ` via ${next.map((hop) => this.station(hop)).join('+')}` : '';
      const far = distance < infinity ? distance : 'unreachable';
      return nets.map((net) => `${this.directory.net(net)} ${far}${via}`);
    });
    return routes.join(', ') || 'no nets';
  }

  private egp(payload: Buffer): string {
    return told('egp', parseEgp(payload), (message) => {
      const head = `${message.kind} #${message.sequenceNumber}, system ${message.system}`;
      if (message.kind === 'poll') return `${head}, about ${this.directory.net(message.net)}`;
      if (message.kind === 'error') return `${head}, reason ${message.reason}`;
      if (message.kind !== 'update') return head;
      const blocks = [...message.interior, ...message.exterior].map(
        ({ address, groups }) => `${this.station(address)} has ${this.distances(groups, UNREACHABLE)}`,
      );
      return `${head}: ${blocks.join('; ')}`;
    });
  }

  private srip(payload: Buffer): string {
    return told('srip', parseFrame(payload), (frame) => {
      const flags = (['push', 'syn', 'ack'] as const).filter((flag) => frame[flag]);
      const head = [`frame #${frame.sequenceNumber}`, ...flags].join(' ');
      if (frame.data.length === 0) return head;
      return told(`${head}:`, parsePacket(frame.data), (packet) => this.sripPacket(packet));
    });
  }

  private sripPacket(packet: Packet): string {
    const head = `${packet.kind} #${packet.sequenceNumber}`;
    if (packet.kind === 'table-header') return `${head}, size ${packet.size}`;
    if (packet.kind !== 'table-entry') return head;
    const groups = packet.entries.map(({ destination, hops, nextHop }) => ({
      distance: hops,
      nets: [destination],
      next: nextHop === 0 ? [] : [nextHop],
    }));
    return `${head}: ${this.distances(groups, SRIP_INFINITY)}`;
  }

  private hmp(payload: Buffer): string {
    return told(
      'hmp',
      parseHmp(payload),
      ({ messageType, sequenceNumber, passwordOrReturned, more, body }) => {
        const head = `${nameIn(MESSAGE_TYPE, messageType)} #${sequenceNumber}`;
        if (messageType === MESSAGE_TYPE.trap) {
          return told(`${head}:`, decode(TRAPS, body), ({ entries }) =>
            entries
              .map(fromEntry)
              .map((trap) => (trap ? `${trap.kind} ${this.directory.describeTrap(trap)}`.trim() : 'unknown'))
              .join(', '),
          );
        }
        if (messageType !== MESSAGE_TYPE.poll)
          return `${head} for poll #${passwordOrReturned}, ${plural(body.length, 'byte')}${more ? ', more' : ''}`;
        return told(`${head}:`, parsePoll(body), ({ wanted, subtype, data }) =>
          wanted === MESSAGE_TYPE.control && subtype === COMMAND_SUBTYPE
            ? told('command', decode(COMMAND, data), ({ kind }) => kind)
            : nameIn(MESSAGE_TYPE, wanted),
        );
      },
    );
  }
}

function xnet(payload: Buffer): string {
  return told('xnet', parseXnet(payload), (packet) => {
    const { opcode, sequenceNumber, address, count, cannot, acknowledged } = packet;
    const hasRange = opcode === OPCODE.examine || opcode === OPCODE.deposit;
    const range = hasRange ? `, ${plural(count, 'byte')} at 0x${address.toString(16).padStart(4, '0')}` : '';
    return `${nameIn(OPCODE, opcode)} #${sequenceNumber}${acknowledged ? ' ack' : ''}${cannot ? ' cannot' : ''}${range}`;
  });
}
