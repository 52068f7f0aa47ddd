// The messages between gateways of IEN 109 §13. Only the update differs from RFC 823's.
import { accept, reject } from '../../wire/parsed';
import { withOwnUpdate } from '../distance-vector/codec';
import { emitDistances, parseDistances } from '../distance-vector/indexed';

export const UPDATE_TYPE = 1;
/** Type, an unused byte, and the sequence number. */
export const IEN109_HEAD_BYTES = 4;
/** The top bit of the byte after the head. The other seven bits are the count N, which is enough for class A. */
export const NEED_UPDATE = 0x80;

export const IEN109 = withOwnUpdate(UPDATE_TYPE, {
  parse(bytes) {
    const flagAndCount = bytes[IEN109_HEAD_BYTES];
    if (flagAndCount === undefined) return reject('truncated');
    const groups = parseDistances(bytes.subarray(IEN109_HEAD_BYTES), flagAndCount & ~NEED_UPDATE);
    if (!groups.ok) return groups;
    const [sequenceNumber, needUpdate] = [bytes.readUInt16BE(2), (flagAndCount & NEED_UPDATE) !== 0];
    return accept({ kind: 'update', sequenceNumber, needUpdate, groups: groups.value });
  },
  emit({ sequenceNumber, needUpdate, groups }) {
    const distances = emitDistances(groups);
    if (needUpdate) distances.writeUInt8(distances.readUInt8(0) | NEED_UPDATE);
    return Buffer.concat([Buffer.of(UPDATE_TYPE, 0, sequenceNumber >> 8, sequenceNumber), distances]);
  },
});
