// Declares a binary layout once, for both directions. Everything is big-endian and unpadded.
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

function take(cursor: Cursor, size: number): Buffer {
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

const unsigned = (size: number): Codec<number> =>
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

/** u16 count, then the items. */
export function list<T>(item: Codec<T>): Codec<readonly T[]> {
  return {
    read: (cursor) => Array.from({ length: u16.read(cursor) }, () => item.read(cursor)),
    write(chunks, values) {
      u16.write(chunks, values.length);
      for (const value of values) item.write(chunks, value);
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

export function decode<T>(codec: Codec<T>, bytes: Buffer): Parsed<T> {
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
