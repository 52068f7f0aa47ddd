// The messages between gateways of IEN 109 §13. Only the update differs from RFC 823's.
import { accept } from '../../wire/parsed';
import { withOwnUpdate } from '../distance-vector/codec';
import { emitDistances, parseDistances } from '../distance-vector/indexed';

const UPDATE_TYPE = 1;
/**
 * Type, an unused byte, sequence number and need-update. Our scan of the paper is damaged at this point, so we give
 * need-update a whole byte, as RFC 823 does.
 */
export const IEN109_HEAD_BYTES = 5;

export const IEN109 = withOwnUpdate(UPDATE_TYPE, {
  parse(bytes) {
    const groups = parseDistances(bytes.subarray(IEN109_HEAD_BYTES));
    if (!groups.ok) return groups;
    const [sequenceNumber, needUpdate] = [bytes.readUInt16BE(2), bytes.readUInt8(4) !== 0];
    return accept({ kind: 'update', sequenceNumber, needUpdate, groups: groups.value });
  },
  emit: ({ sequenceNumber, needUpdate, groups }) =>
    Buffer.concat([
      Buffer.of(UPDATE_TYPE, 0, sequenceNumber >> 8, sequenceNumber, Number(needUpdate)),
      emitDistances(groups),
    ]),
});
