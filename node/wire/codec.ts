// Codecs that declare a binary layout once, for both reading and writing. All fields are big-endian, without padding.
import { netBytes, type Net } from './address';
import { accept, reject, type Parsed } from './parsed';

interface Cursor {
  readonly bytes: Buffer;
  at: number;
}

/** A buffer that grows while a message is written. A report has thousands of fields, so they share one buffer. */
class ByteWriter {
  bytes = Buffer.allocUnsafe(64);
  length = 0;

  /** Reserves `size` more bytes and returns their offset. This may replace `bytes` with a larger buffer. */
  extend(size: number): number {
    const at = this.length;
    this.length += size;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * this.length);
      this.bytes.copy(larger, 0, 0, at);
      this.bytes = larger;
    }
    return at;
  }

  push(bytes: Buffer): void {
    const at = this.extend(bytes.length);
    this.bytes.set(bytes, at);
  }
}

export interface Codec<T> {
  /** Throws a RangeError on bytes that do not fit the layout. */
  read(cursor: Cursor): T;
  write(writer: ByteWriter, value: T): void;
}
export type ValueOf<C> = C extends Codec<infer T> ? T : never;

/** Advances the cursor by `size` bytes, and returns the offset at which they start. */
function skip(cursor: Cursor, size: number): number {
  if (cursor.at + size > cursor.bytes.length) throw new RangeError('truncated');
  return (cursor.at += size) - size;
}

export const take = (cursor: Cursor, size: number): Buffer =>
  cursor.bytes.subarray(skip(cursor, size), cursor.at);

function fixed<T>(
  size: number,
  get: (bytes: Buffer, at: number) => T,
  put: (bytes: Buffer, value: T, at: number) => void,
): Codec<T> {
  return {
    read: (cursor) => get(cursor.bytes, skip(cursor, size)),
    write(writer, value) {
      const at = writer.extend(size);
      put(writer.bytes, value, at);
    },
  };
}

export const unsigned = (size: number): Codec<number> =>
  fixed(
    size,
    (bytes, at) => bytes.readUIntBE(at, size),
    (bytes, value, at) => bytes.writeUIntBE(value, at, size),
  );

export const u8 = unsigned(1);
export const u16 = unsigned(2);
export const u32 = unsigned(4);
export const u64 = fixed<bigint>(
  8,
  (bytes, at) => bytes.readBigUInt64BE(at),
  (bytes, value, at) => bytes.writeBigUInt64BE(value, at),
);
export const f64 = fixed<number>(
  8,
  (bytes, at) => bytes.readDoubleBE(at),
  (bytes, value, at) => bytes.writeDoubleBE(value, at),
);

/** A u8 length, followed by UTF-8. */
export const text: Codec<string> = {
  read: (cursor) => cursor.bytes.toString('utf8', skip(cursor, u8.read(cursor)), cursor.at),
  write(writer, value) {
    const bytes = Buffer.from(value);
    u8.write(writer, bytes.length);
    writer.push(bytes);
  },
};

/** A u8 that is the index of the value in `values`. */
export function oneOf<const T>(...values: T[]): Codec<T> {
  return {
    read(cursor) {
      const value = values[u8.read(cursor)];
      if (value === undefined) throw new RangeError('unknown-value');
      return value;
    },
    write: (writer, value) => u8.write(writer, values.indexOf(value)),
  };
}

export const flag = oneOf<boolean>(false, true);

/** Rejects a value outside the range when it is read. */
export function between(codec: Codec<number>, min: number, max: number): Codec<number> {
  return {
    ...codec,
    read(cursor) {
      const value = codec.read(cursor);
      if (!(value >= min && value <= max)) throw new RangeError('out-of-range');
      return value;
    },
  };
}

/** Writes `max` in place of any larger value. */
export const clamped = (codec: Codec<number>, max: number): Codec<number> => ({
  ...codec,
  write: (writer, value) => codec.write(writer, Math.min(value, max)),
});

/** A net number without a host part: one, two or three bytes, depending on its class. */
export const netNumber: Codec<Net> = {
  read(cursor) {
    const size = netBytes((cursor.bytes[cursor.at] ?? 0) << 24);
    if (size === 0) throw new RangeError('net-class');
    return (unsigned(size).read(cursor) << (32 - 8 * size)) >>> 0;
  },
  write: (writer, net) => unsigned(netBytes(net)).write(writer, net >>> (32 - 8 * netBytes(net))),
};

function readItems<T>(item: Codec<T>, length: number, cursor: Cursor): T[] {
  const values: T[] = [];
  while (values.length < length) values.push(item.read(cursor));
  return values;
}

/** A fixed number of items, without a count before them. */
export function repeat<T>(item: Codec<T>, length: number): Codec<readonly T[]> {
  return {
    read: (cursor) => readItems(item, length, cursor),
    write: (writer, values) => values.forEach((value) => item.write(writer, value)),
  };
}

/** A count, followed by the items. */
export function list<T>(item: Codec<T>, count: Codec<number> = u16): Codec<readonly T[]> {
  return {
    read: (cursor) => readItems(item, count.read(cursor), cursor),
    write(writer, values) {
      count.write(writer, values.length);
      for (const value of values) item.write(writer, value);
    },
  };
}

/** Items up to the end of the message. One byte of padding may remain. */
export function rest<T>(item: Codec<T>): Codec<readonly T[]> {
  return {
    ...repeat(item, 0),
    read(cursor) {
      const values: T[] = [];
      while (cursor.bytes.length - cursor.at > 1) values.push(item.read(cursor));
      return values;
    },
  };
}

/** An optional field at the end of a message. If the message ends before the field, it has the value `absent`. */
export function orElse<T>(codec: Codec<T>, absent: T): Codec<T> {
  return {
    ...codec,
    read: (cursor) => (cursor.at < cursor.bytes.length ? codec.read(cursor) : absent),
    // A command reaches the monitor as JSON, in which an earlier version of catenet leaves the field out.
    write: (writer, value) => codec.write(writer, value ?? absent),
  };
}

/** An optional field at the end of a message, which is not written if it is undefined. No field can follow it then. */
export function ifPresent<T>(codec: Codec<T>): Codec<T | undefined> {
  return {
    read: (cursor) => (cursor.at < cursor.bytes.length ? codec.read(cursor) : undefined),
    write: (writer, value) => value !== undefined && codec.write(writer, value),
  };
}

/** The fields, in the order given. */
export function struct<T>(fields: { [K in keyof T]: Codec<T[K]> }): Codec<Readonly<T>> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    read(cursor) {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(cursor);
      return value;
    },
    write: (writer, value) => names.forEach((name) => fields[name].write(writer, value[name])),
  };
}

/** A u8 that is the index of the value's `kind` among the variants, followed by that variant. */
export function union<T>(variants: { [K in keyof T]: Codec<T[K]> }): Codec<Tagged<T>> {
  const tag = oneOf(...(Object.keys(variants) as (keyof T)[]));
  return {
    read(cursor) {
      const kind = tag.read(cursor);
      return { kind, ...variants[kind].read(cursor) };
    },
    write(writer, value) {
      tag.write(writer, value.kind);
      variants[value.kind].write(writer, value);
    },
  };
}
type Tagged<T> = { [K in keyof T]: { readonly kind: K } & T[K] }[keyof T];

export function decode<T>(codec: Pick<Codec<T>, 'read'>, bytes: Buffer): Parsed<T> {
  try {
    return accept(codec.read({ bytes, at: 0 }));
  } catch (error) {
    if (error instanceof RangeError) return reject(error.message);
    throw error;
  }
}

export function encode<T>(codec: Codec<T>, value: T): Buffer {
  const writer = new ByteWriter();
  codec.write(writer, value);
  return writer.bytes.subarray(0, writer.length);
}
