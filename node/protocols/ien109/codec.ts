// The messages between gateways of IEN 109 §13. Only the update differs from RFC 823's.
import { withOwnUpdate } from '../../wire/ggp';
import { emitDistances, parseDistances } from '../../wire/indexed';
import { accept } from '../../wire/parsed';

const UPDATE_TYPE = 1;
/** Type, unused, sequence number, and need-update. The scan is damaged: that bit gets a byte, as in RFC 823. */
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
