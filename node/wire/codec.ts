// Declares a binary layout once, for both directions. Everything is big-endian and unpadded.
import { netBytes, type Net } from './address';
import { accept, reject, type Parsed } from './parsed';

interface Cursor {
  readonly bytes: Buffer;
  at: number;
}

/** The bytes of a message so far. They go into one buffer: a report has thousands of fields. */
class Chunks {
  bytes = Buffer.allocUnsafe(64);
  length = 0;

  /** Makes room for so many more, and gives their place. `bytes` may then be another buffer. */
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
  write(chunks: Chunks, value: T): void;
}
export type ValueOf<C> = C extends Codec<infer T> ? T : never;

/** Steps over so many bytes, and gives their place. */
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
    write(chunks, value) {
      const at = chunks.extend(size);
      put(chunks.bytes, value, at);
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

/** u8 length, then UTF-8. */
export const text: Codec<string> = {
  read: (cursor) => cursor.bytes.toString('utf8', skip(cursor, u8.read(cursor)), cursor.at),
  write(chunks, value) {
    const bytes = Buffer.from(value);
    u8.write(chunks, bytes.length);
    chunks.push(bytes);
  },
};

/** u8: the value's place among `values`. */
export function oneOf<const T>(...values: T[]): Codec<T> {
  return {
    read(cursor) {
      const value = values[u8.read(cursor)];
      if (value === undefined) throw new RangeError('unknown-value');
      return value;
    },
    write: (chunks, value) => u8.write(chunks, values.indexOf(value)),
  };
}

export const flag = oneOf<boolean>(false, true);

export function between(codec: Codec<number>, least: number, most: number): Codec<number> {
  return {
    ...codec,
    read(cursor) {
      const value = codec.read(cursor);
      if (!(value >= least && value <= most)) throw new RangeError('out-of-range');
      return value;
    },
  };
}

/** A value above `most` is written as `most`. */
export const clamped = (codec: Codec<number>, most: number): Codec<number> => ({
  ...codec,
  write: (chunks, value) => codec.write(chunks, Math.min(value, most)),
});

/** A bare net number: one, two or three bytes, by its class. */
export const netNumber: Codec<Net> = {
  read(cursor) {
    const size = netBytes((cursor.bytes[cursor.at] ?? 0) << 24);
    if (size === 0) throw new RangeError('net-class');
    return (unsigned(size).read(cursor) << (32 - 8 * size)) >>> 0;
  },
  write: (chunks, net) => unsigned(netBytes(net)).write(chunks, net >>> (32 - 8 * netBytes(net))),
};

function readItems<T>(item: Codec<T>, length: number, cursor: Cursor): T[] {
  const values: T[] = [];
  while (values.length < length) values.push(item.read(cursor));
  return values;
}

/** So many items, with no count before them. */
export function repeat<T>(item: Codec<T>, length: number): Codec<readonly T[]> {
  return {
    read: (cursor) => readItems(item, length, cursor),
    write: (chunks, values) => values.forEach((value) => item.write(chunks, value)),
  };
}

/** A count, then the items. */
export function list<T>(item: Codec<T>, count: Codec<number> = u16): Codec<readonly T[]> {
  return {
    read: (cursor) => readItems(item, count.read(cursor), cursor),
    write(chunks, values) {
      count.write(chunks, values.length);
      for (const value of values) item.write(chunks, value);
    },
  };
}

/** Items up to the end of the message, but for one byte of padding. */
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

/** For the last fields of a message: where the bytes end before it, it has this value. */
export function orElse<T>(codec: Codec<T>, absent: T): Codec<T> {
  return { ...codec, read: (cursor) => (cursor.at < cursor.bytes.length ? codec.read(cursor) : absent) };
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
    write: (chunks, value) => names.forEach((name) => fields[name].write(chunks, value[name])),
  };
}

/** u8: the place of the value's `kind` among the variants; then that variant. */
export function union<T>(variants: { [K in keyof T]: Codec<T[K]> }): Codec<Tagged<T>> {
  const tag = oneOf(...(Object.keys(variants) as (keyof T)[]));
  return {
    read(cursor) {
      const kind = tag.read(cursor);
      return { kind, ...variants[kind].read(cursor) };
    },
    write(chunks, value) {
      tag.write(chunks, value.kind);
      variants[value.kind].write(chunks, value);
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
  const chunks = new Chunks();
  codec.write(chunks, value);
  return chunks.bytes.subarray(0, chunks.length);
}
