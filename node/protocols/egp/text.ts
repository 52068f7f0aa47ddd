import type { Datagram } from '../../wire/ip';
import { describeDistances, describeParsed, type AddressNames } from '../common/packet-text';
import { parseEgp, UNREACHABLE } from './codec';

export function describeEgp({ payload }: Datagram, names: AddressNames): string {
  return describeParsed('egp', parseEgp(payload), (message) => {
    const head = `${message.kind} #${message.sequenceNumber}, system ${message.system}`;
    if (message.kind === 'poll') return `${head}, about ${names.net(message.net)}`;
    if (message.kind === 'error') return `${head}, reason ${message.reason}`;
    if (message.kind !== 'update') return head;
    const blocks = [...message.interior, ...message.exterior].map(
      ({ address, groups }) =>
        `${names.station(address)} has ${describeDistances(groups, names, UNREACHABLE)}`,
    );
    return `${head}: ${blocks.join('; ')}`;
  });
}
