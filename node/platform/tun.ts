// Reads and writes a TUN or TAP device, which connects a real kernel to the catenet.
import { writeSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { once } from '../base/lazy';
import { ETHERNET_HEADER_BYTES } from '../wire/ethernet';
import { MAX_DATAGRAM_BYTES } from '../wire/ip';
import { loadLibc } from './libc';
import { EBADFD } from './tun-device';

/** At most this many datagrams are read in one iteration of the event loop, so that the node's other work can run. */
const BATCH = 64;
/** The length of a device's queue. A drain reads no more, so that it ends although a program keeps sending. */
const DEVICE_QUEUE = 1000;

/** Receives what the kernel sends. */
export interface TunListener {
  /** The listener may retain the bytes. */
  receive(bytes: Buffer): void;
  onBatchStart?(): void;
  onBatchEnd(): void;
}

export interface OpenTun {
  readonly write: (bytes: Buffer) => void;
  /** Passes on what is waiting now, without `onBatchStart` and `onBatchEnd`. */
  readonly drain: () => void;
  /** Stops reading and writing. The caller may then close the descriptor. */
  readonly close: () => void;
}

/** All devices share one read function and one buffer, because a process may have a thousand of them. */
const reader = once(() => ({
  // Every batch ends with a read that finds nothing. For that, `readSync` would throw, which costs more than a datagram.
  read: loadLibc().declare('long read(int, void *, size_t)'),
  buffer: Buffer.alloc(ETHERNET_HEADER_BYTES + MAX_DATAGRAM_BYTES),
}));

/** `device` is the descriptor from `createDevice`. */
export function openTun(device: number, listener: TunListener): OpenTun {
  const libc = loadLibc();
  const { read, buffer } = reader();
  let isOpen = true;
  const close = (): void => {
    isOpen = false;
    watch.close();
  };
  const readUpTo = (limit: number): void => {
    for (let count = 0; isOpen && count < limit; count++) {
      const length = read(device, buffer, buffer.length);
      if (length >= 0) listener.receive(Buffer.from(buffer.subarray(0, length)));
      else if (libc.errno() === constants.errno.EAGAIN) break;
      // A program under test has deleted the device. That cuts it off, and must not end the other nodes of the process.
      else if (libc.errno() === EBADFD) close();
      else throw new Error(`reading the TUN device fails with ${getSystemErrorName(-libc.errno())}`);
    }
  };
  const watch = libc.watch(device, () => {
    listener.onBatchStart?.();
    readUpTo(BATCH);
    listener.onBatchEnd();
  });

  return {
    close,
    drain: () => readUpTo(DEVICE_QUEUE),
    write(bytes) {
      try {
        if (isOpen) writeSync(device, bytes);
      } catch {
        // Someone has set the device down, or the kernel's queue is full. The datagram is simply lost.
      }
    },
  };
}
