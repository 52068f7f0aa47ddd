import type { Ggp } from '../../wire/ggp';
import type { Parsed } from '../../wire/parsed';
import { describeDistances, describeParsed, type AddressNames } from '../common/packet-text';
import type { Groups } from './distance-groups';

/** A message of any generation as a line of a trace, such as `ggp update #3 need-update: a 0, b 1`. */
export function describeMessage(protocol: string, parsed: Parsed<Ggp<Groups>>, names: AddressNames): string {
  return describeParsed(protocol, parsed, (message) => {
    if (!('sequenceNumber' in message)) return message.kind;
    const head = `${message.kind} #${message.sequenceNumber}`;
    if (message.kind !== 'update') return head;
    return `${head}${message.needUpdate ? ' need-update' : ''}: ${describeDistances([...message.groups], names)}`;
  });
}
