// What a tap reports, which is ours: records, each after its length. They go from a node to the monitor, and on to Redis.
import { decode, encode, f64, struct, take, text, u16, u32, union, type Codec, type ValueOf } from './codec';

/** The management net and the monitor, where a net or a node is named. No name of a user's has a dot. */
export const MANAGEMENT_NET = 'catenet.management';
export const MONITOR = 'catenet.monitor';

const LENGTH_BYTES = 4;

const counted: Codec<Buffer> = {
  read: (cursor) => take(cursor, u16.read(cursor)),
  write(chunks, bytes) {
    u16.write(chunks, bytes.length);
    chunks.push(bytes);
  },
};

const RECORD = union({
  /** `from` handed it to `to`, whatever the addresses in its header. */
  datagram: struct({ clockMs: f64, from: text, to: text, bytes: counted }),
  /** So many datagrams were not copied, because the copies were not being read. */
  missed: struct({ count: u32 }),
  /** Answers the monitor: all that came before its question has been reported. */
  mark: struct({}),
});

export type TapRecord = ValueOf<typeof RECORD>;
export type CapturedPacket = Omit<Extract<TapRecord, { kind: 'datagram' }>, 'kind'>;

export function emitRecord(record: TapRecord): Buffer {
  const body = encode(RECORD, record);
  return Buffer.concat([encode(u32, body.length), body]);
}

/** The whole records at the front of the bytes, and how many bytes they take. One that is malformed is skipped. */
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
