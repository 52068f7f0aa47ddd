// Big-endian fields, at places that the caller has checked. Buffer's own methods check again, at thrice the cost.

export const u8At = (bytes: Uint8Array, at: number): number => bytes[at] ?? 0;
export const u16At = (bytes: Uint8Array, at: number): number => (u8At(bytes, at) << 8) | u8At(bytes, at + 1);
export const u32At = (bytes: Uint8Array, at: number): number =>
  ((u16At(bytes, at) << 16) | u16At(bytes, at + 2)) >>> 0;

export function putU16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 8;
  bytes[at + 1] = value;
}

export function putU32(bytes: Uint8Array, at: number, value: number): void {
  putU16(bytes, at, value >>> 16);
  putU16(bytes, at + 2, value & 0xffff);
}

/** Up to this length, a loop is quicker than a call into the runtime. */
export const SHORT_COPY = 64;
/** The same, where the source is copied whole and needs no view. */
const SHORT_WHOLE = 16;

/** Copies the bytes of `source` that lie between `from` and `to`. */
export function copyRange(
  source: Uint8Array,
  from: number,
  to: number,
  target: Uint8Array,
  at: number,
): void {
  if (to - from > SHORT_WHOLE && to - from === source.length) return target.set(source, at);
  if (to - from > SHORT_COPY) return target.set(source.subarray(from, to), at);
  for (let byte = from; byte < to; byte++) target[at++] = u8At(source, byte);
}

/** Looked up once: `Buffer` is a getter of the global object. */
export const allocate: (length: number) => Buffer = Buffer.allocUnsafe.bind(Buffer);
