// The records that a capture tap produces, each preceded by its length. The format is this project's own. A node sends
// the records to the monitor, which publishes them in Redis.
import { decode, encode, f64, struct, take, text, u16, u32, union, type Codec, type ValueOf } from './codec';

/**
 * The names of the management net and the monitor in a capture. A user's names cannot contain a dot, so they never
 * clash.
 */
export const MANAGEMENT_NET = 'catenet.management';
export const MONITOR = 'catenet.monitor';

const LENGTH_BYTES = 4;

const lengthPrefixed: Codec<Buffer> = {
  read: (cursor) => take(cursor, u16.read(cursor)),
  write(writer, bytes) {
    u16.write(writer, bytes.length);
    writer.push(bytes);
  },
};

const RECORD = union({
  /** The node `from` passed the datagram to the node `to`. The addresses in its header may be those of other nodes. */
  datagram: struct({ clockMs: f64, from: text, to: text, bytes: lengthPrefixed }),
  /** This many datagrams were not copied, because the monitor was not reading the copies fast enough. */
  missed: struct({ count: u32 }),
  /** The answer to the monitor's request for a mark: everything before the request has been reported. */
  mark: struct({}),
});

export type TapRecord = ValueOf<typeof RECORD>;
export type CapturedPacket = Omit<Extract<TapRecord, { kind: 'datagram' }>, 'kind'>;

export function emitRecord(record: TapRecord): Buffer {
  const body = encode(RECORD, record);
  return Buffer.concat([encode(u32, body.length), body]);
}

/**
 * Parses the complete records at the start of the bytes. `used` is their total length. A malformed record is skipped.
 */
export function parseRecords(bytes: Buffer): { records: TapRecord[]; used: number } {
  const records: TapRecord[] = [];
  let used = 0;
  while (used + LENGTH_BYTES <= bytes.length) {
    const end = used + LENGTH_BYTES + bytes.readUInt32BE(used);
    if (end > bytes.length) break;
    const record = decode(RECORD, bytes.subarray(used + LENGTH_BYTES, end));
    if (record.ok) records.push(record.value);
    used = end;
  }
  return { records, used };
}
