/** Computes a - b for 16-bit sequence numbers. The result is a signed 16-bit number, which handles wrap-around. */
export const sequenceDifference = (a: number, b: number): number => ((a - b) << 16) >> 16;

export const nextSequenceNumber = (number: number): number => (number + 1) & 0xffff;
