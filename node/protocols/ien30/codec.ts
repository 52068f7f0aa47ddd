// The routing messages of IEN 30. The paper's figures are lost, so we put the fields in the order of its text and
// give them the sizes of IEN 109. Its debugging messages, which hosts use too, are in wire/ien30.ts.
import type { Address } from '../../wire/address';
import { emitGgp, parseGgp } from '../../wire/ggp';
import { accept, reject } from '../../wire/parsed';
import type { GgpCodec } from '../distance-vector/codec';
import { emitDistances, parseDistances } from '../distance-vector/indexed';

/** The paper defines no format for a probe. We use the type of IEN 109's interface status message. */
const TYPE = { update: 1, ack: 2, probe: 9 } as const;
/** Type, an unused byte, and the sequence number. */
export const IEN30_HEAD_BYTES = 4;
/** The same head, and then an address. */
const PROBE_BYTES = 8;

export const IEN30: GgpCodec = {
  parse(bytes) {
    if (bytes[0] === TYPE.ack || bytes[0] === TYPE.probe) return parseGgp(bytes);
    if (bytes[0] !== TYPE.update) return reject('unknown-type');
    const groups = parseDistances(bytes.subarray(IEN30_HEAD_BYTES));
    if (!groups.ok) return groups;
    const sequenceNumber = bytes.readUInt16BE(2);
    return accept({ kind: 'update', sequenceNumber, needUpdate: false, groups: groups.value });
  },
  emit(message) {
    if (message.kind !== 'update') return emitGgp(message);
    const { sequenceNumber, groups } = message;
    return Buffer.concat([
      Buffer.of(TYPE.update, 0, sequenceNumber >> 8, sequenceNumber),
      emitDistances(groups),
    ]);
  },
};

/** A probe returns with its sender's own address as the source, so it has to name the neighbor that it tests. */
export function emitProbe(neighbor: Address): Buffer {
  const bytes = Buffer.alloc(PROBE_BYTES);
  bytes[0] = TYPE.probe;
  bytes.writeUInt32BE(neighbor, IEN30_HEAD_BYTES);
  return bytes;
}

/** Returns the address that a probe tests, or undefined for any other message. */
export const parseProbe = (bytes: Buffer): Address | undefined =>
  bytes[0] === TYPE.probe && bytes.length >= PROBE_BYTES ? bytes.readUInt32BE(IEN30_HEAD_BYTES) : undefined;
