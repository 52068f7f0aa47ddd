import { readFileSync } from 'node:fs';

/** The packets of a pcapng file, read without the product's code. Throws unless it is made of whole blocks. */
export function packetsOf(file) {
  const all = Buffer.isBuffer(file) ? file : readFileSync(file);
  if (all.toString('hex', 0, 4) !== '0a0d0d0a') throw new Error('not pcapng');
  const packets = [];
  for (let at = 0, length; at < all.length; at += length) {
    length = all.readUInt32LE(at + 4);
    if (length < 12 || all.readUInt32LE(at + length - 4) !== length) throw new Error(`bad block at ${at}`);
    if (all.readUInt32LE(at) !== 6) continue;
    const bytes = all.subarray(at + 28, at + 28 + all.readUInt32LE(at + 20));
    packets.push({
      ms: (all.readUInt32LE(at + 12) * 2 ** 32 + all.readUInt32LE(at + 16)) / 1000,
      identification: bytes.readUInt16BE(4),
      dontFragment: (bytes[6] & 0x40) !== 0,
      protocol: bytes[9],
      source: bytes.subarray(12, 16).join('.'),
      destination: bytes.subarray(16, 20).join('.'),
      payload: bytes.subarray(4 * (bytes[0] & 15)),
    });
  }
  return packets;
}

/** The sequence numbers of the flows' datagrams. */
export const flowIn = (packets) =>
  packets.filter(({ protocol }) => protocol === 253).map(({ payload }) => payload.readUInt32BE(4));

export const upTo = (count) => Array.from({ length: count }, (_, index) => index);
