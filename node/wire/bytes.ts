// Reads and writes big-endian fields at offsets that the caller has already checked. Buffer's own methods would check
// them again, and take three times as long.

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
