// Reads and writes a Linux host's TUN device, which connects a real kernel to the catenet.
import { writeSync } from 'node:fs';
import { MAX_DATAGRAM_BYTES } from '../wire/ip';
import { loadLibc } from './libc';
import { readIfAny } from './system';

/** At most this many datagrams are read in one iteration of the event loop, so that the node's other work can run. */
const BATCH = 64;

/** `device` is the descriptor from `setUpTun`. `onDatagram` receives what the kernel sends. */
export function openTun(
  device: number,
  onDatagram: (bytes: Buffer) => void,
): { readonly write: (bytes: Buffer) => void } {
  const libc = loadLibc();
  const buffer = Buffer.alloc(MAX_DATAGRAM_BYTES);
  libc.watch(device, () => {
    for (let count = 0; count < BATCH; count++) {
      const length = readIfAny(device, buffer);
      if (length === undefined) return;
      onDatagram(Buffer.from(buffer.subarray(0, length)));
    }
  });

  return {
    write(bytes) {
      try {
        writeSync(device, bytes);
      } catch {
        // Someone has set the device down, or the kernel's queue is full. The datagram is simply lost.
      }
    },
  };
}
