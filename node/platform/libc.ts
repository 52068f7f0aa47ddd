// The C library, for the system calls that Node lacks.
import type * as Koffi from 'koffi' with { 'resolution-mode': 'import' };
import { createRequire } from 'node:module';
import { once } from '../base/lazy';

export interface Watch {
  /** Turns on or off the calls for when the descriptor is writable. */
  readonly setWritable: (isWanted: boolean) => void;
  /** Ends all calls. It has to come before the descriptor is closed. */
  readonly close: () => void;
}

export interface Libc {
  readonly declare: (prototype: string) => (...args: unknown[]) => number;
  /** The error number of the latest call. */
  readonly errno: () => number;
  readonly addressOf: (memory: ArrayBuffer) => bigint;
  /** Calls `onReady` in each iteration of the event loop in which the descriptor is readable. */
  readonly watch: (descriptor: number, onReady: () => void) => Watch;
}

/** A handle that is garbage-collected stops polling, so all handles are stored here. */
const handles = new Set<Koffi.node.PollHandle>();

/** Throws if koffi or glibc is not available. */
export const loadLibc = once((): Libc => {
  // koffi is a native module, so it is installed next to the bundle instead of being part of it.
  const koffi = createRequire(__filename)('koffi') as typeof Koffi;
  const library = koffi.load('libc.so.6');
  return {
    declare: (prototype) => library.func(prototype) as (...args: unknown[]) => number,
    errno: () => koffi.errno(),
    addressOf: (memory) => koffi.address(memory),
    watch(descriptor, onReady) {
      let writable = false;
      // Despite its typings, koffi passes libuv's status to the callback. It would also swallow an exception.
      const callback = (status: unknown): void => {
        try {
          onReady();
          // libuv stops polling after an error. The read has cleared the error, so polling can start again.
          if (status !== 0 && handles.has(handle)) handle.start({ readable: true, writable }, callback);
        } catch (error) {
          setImmediate(() => {
            throw error;
          });
        }
      };
      const handle = koffi.node.poll(descriptor, { readable: true }, callback);
      handles.add(handle);
      return {
        setWritable(isWanted) {
          writable = isWanted;
          handle.start({ readable: true, writable }, callback);
        },
        close() {
          if (!handles.has(handle)) return;
          handle.stop();
          handles.delete(handle);
          // Closing releases the callback, which may be the caller.
          setImmediate(() => handle.close());
        },
      };
    },
  };
});
