/** a - b for 16-bit sequence numbers, as a signed 16-bit number, so that they wrap. */
export const sequenceDifference = (a: number, b: number): number => ((a - b) << 16) >> 16;

export const nextSequenceNumber = (number: number): number => (number + 1) & 0xffff;
