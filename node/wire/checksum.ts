import { putU16, u16At, u8At } from './bytes';

/**
 * The Internet checksum (RFC 791 §3.1) of the first `length` bytes; an odd length is summed as if a zero
 * followed. Over intact bytes that include their checksum, it is zero.
 */
export function checksum(bytes: Buffer, length: number = bytes.length): number {
  let sum = 0;
  for (let at = 0; at + 1 < length; at += 2) sum += u16At(bytes, at);
  if (length % 2 === 1) sum += u8At(bytes, length - 1) << 8;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Fills in the checksum field at `offset`. */
export function seal(bytes: Buffer, offset: number, length: number = bytes.length): Buffer {
  putU16(bytes, offset, 0);
  putU16(bytes, offset, checksum(bytes, length));
  return bytes;
}
