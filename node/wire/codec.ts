// Declares a binary layout once, for both directions. Everything is big-endian and unpadded.
import { netBytes, type Net } from './address';
import { accept, reject, type Parsed } from './parsed';

interface Cursor {
  readonly bytes: Buffer;
  at: number;
}

export interface Codec<T> {
  /** Throws a RangeError on bytes that do not fit the layout. */
  read(cursor: Cursor): T;
  write(chunks: Buffer[], value: T): void;
}
export type ValueOf<C> = C extends Codec<infer T> ? T : never;

export function take(cursor: Cursor, size: number): Buffer {
  if (cursor.at + size > cursor.bytes.length) throw new RangeError('truncated');
  return cursor.bytes.subarray(cursor.at, (cursor.at += size));
}

function fixed<T>(size: number, get: (bytes: Buffer) => T, put: (bytes: Buffer, value: T) => void): Codec<T> {
  return {
    read: (cursor) => get(take(cursor, size)),
    write(chunks, value) {
      const bytes = Buffer.allocUnsafe(size);
      put(bytes, value);
      chunks.push(bytes);
    },
  };
}

export const unsigned = (size: number): Codec<number> =>
  fixed(
    size,
    (bytes) => bytes.readUIntBE(0, size),
    (bytes, value) => bytes.writeUIntBE(value, 0, size),
  );

export const u8 = unsigned(1);
export const u16 = unsigned(2);
export const u32 = unsigned(4);
export const u64 = fixed<bigint>(
  8,
  (bytes) => bytes.readBigUInt64BE(),
  (bytes, value) => bytes.writeBigUInt64BE(value),
);
export const f64 = fixed<number>(
  8,
  (bytes) => bytes.readDoubleBE(),
  (bytes, value) => bytes.writeDoubleBE(value),
);

/** u8 length, then UTF-8. */
export const text: Codec<string> = {
  read: (cursor) => take(cursor, u8.read(cursor)).toString(),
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

/** So many items, with no count before them. */
export function repeat<T>(item: Codec<T>, length: number): Codec<readonly T[]> {
  return {
    read: (cursor) => Array.from({ length }, () => item.read(cursor)),
    write: (chunks, values) => values.forEach((value) => item.write(chunks, value)),
  };
}

/** A count, then the items. */
export function list<T>(item: Codec<T>, count: Codec<number> = u16): Codec<readonly T[]> {
  return {
    read: (cursor) => repeat(item, count.read(cursor)).read(cursor),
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
    read: (cursor) => Object.fromEntries(names.map((name) => [name, fields[name].read(cursor)])) as T,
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
  const chunks: Buffer[] = [];
  codec.write(chunks, value);
  return Buffer.concat(chunks);
}
