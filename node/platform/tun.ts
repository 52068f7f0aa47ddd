// Reads and writes a Linux host's TUN device, which connects a real kernel to the catenet.
import { writeSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { MAX_DATAGRAM_BYTES } from '../wire/ip';
import { loadLibc } from './libc';

/** At most this many datagrams are read in one iteration of the event loop, so that the node's other work can run. */
const BATCH = 64;

/** Receives what the kernel sends. */
export interface TunListener {
  /** The listener may retain the bytes. */
  receive(bytes: Buffer): void;
  onBatchEnd(): void;
}

/** `device` is the descriptor from `setUpTun`. */
export function openTun(device: number, listener: TunListener): { readonly write: (bytes: Buffer) => void } {
  const libc = loadLibc();
  // Every batch ends with a read that finds nothing. For that, `readSync` would throw, which costs more than a datagram.
  const read = libc.declare('long read(int, void *, size_t)');
  const buffer = Buffer.alloc(MAX_DATAGRAM_BYTES);
  libc.watch(device, () => {
    for (let count = 0; count < BATCH; count++) {
      const length = read(device, buffer, buffer.length);
      if (length < 0) {
        if (libc.errno() === constants.errno.EAGAIN) break;
        throw new Error(`reading the TUN device fails with ${getSystemErrorName(-libc.errno())}`);
      }
      listener.receive(Buffer.from(buffer.subarray(0, length)));
    }
    listener.onBatchEnd();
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
