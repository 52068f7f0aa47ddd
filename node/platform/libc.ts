// The C library, for the system calls that Node lacks.
import type * as Koffi from 'koffi' with { 'resolution-mode': 'import' };
import { createRequire } from 'node:module';

export interface Libc {
  readonly declare: (prototype: string) => (...args: unknown[]) => number;
  /** Of the latest call. */
  readonly errno: () => number;
  readonly addressOf: (memory: ArrayBuffer) => bigint;
  /** Calls `onReady` in each turn of the event loop in which the descriptor can be read or, while that is asked for, written. */
  readonly watch: (descriptor: number, onReady: () => void) => (alsoWritable: boolean) => void;
}

/** A handle that is collected stops watching. */
const handles: Koffi.node.PollHandle[] = [];

/** It is native, and so lies beside the bundle and not in it. */
function loadKoffi(): typeof Koffi {
  const load = createRequire(__filename);
  try {
    // The package's own search for this file would add a tenth to the time that a node takes to start.
    return load(`@koromix/koffi-linux-${process.arch}/linux_${process.arch}/koffi.node`) as typeof Koffi;
  } catch {
    return load('koffi') as typeof Koffi;
  }
}

/** Throws where there is no koffi, or no glibc. */
export function loadLibc(): Libc {
  const koffi = loadKoffi();
  const library = koffi.load('libc.so.6');
  return {
    declare: (prototype) => library.func(prototype) as (...args: unknown[]) => number,
    errno: () => koffi.errno(),
    addressOf: (memory) => koffi.address(memory),
    watch(descriptor, onReady) {
      let writable = false;
      // koffi calls with libuv's status, whatever its typings say, and would lose an exception.
      const callback = (status: unknown): void => {
        try {
          onReady();
          // libuv stops watching at an error, which the read has now cleared.
          if (status !== 0) handle.start({ readable: true, writable }, callback);
        } catch (error) {
          setImmediate(() => {
            throw error;
          });
        }
      };
      const handle = koffi.node.poll(descriptor, { readable: true }, callback);
      handles.push(handle);
      return (alsoWritable) => {
        writable = alsoWritable;
        handle.start({ readable: true, writable }, callback);
      };
    },
  };
}
