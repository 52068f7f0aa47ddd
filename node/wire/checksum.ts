import { putU16 } from './bytes';

/**
 * The Internet checksum (RFC 791 §3.1) of the first `length` bytes. An odd length is padded with a zero byte.
 * The result is zero for undamaged bytes that include their own checksum.
 */
export function checksum(bytes: Buffer, length: number = bytes.length): number {
  let sum = length % 2 === 1 ? (bytes[length - 1] ?? 0) << 8 : 0;
  for (let at = 1; at < length; at += 2) sum += ((bytes[at - 1] ?? 0) << 8) | (bytes[at] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Fills in the checksum field at `offset`. */
export function writeChecksum(bytes: Buffer, offset: number, length: number = bytes.length): Buffer {
  putU16(bytes, offset, 0);
  putU16(bytes, offset, checksum(bytes, length));
  return bytes;
}
