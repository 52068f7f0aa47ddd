// Where `capture` writes: standard output, a file or a named pipe.
import { constants, createWriteStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeFileError, InputError } from '../../base/errors';
import { makeFolder } from '../../output/folders';
import { note, STANDARD_OUTPUT } from '../io';

const LOOK_EVERY_MS = 100;

export async function openOutput(file: string, signal: AbortSignal): Promise<Writable> {
  if (file === STANDARD_OUTPUT) return process.stdout;
  try {
    if (statSync(file, { throwIfNoEntry: false })?.isFIFO()) return await openPipe(file, signal);
    makeFolder(dirname(file));
    return createWriteStream(file, { fd: openSync(file, 'w') });
  } catch (error) {
    signal.throwIfAborted();
    throw new InputError(`--output ${file}: cannot write it: ${describeFileError(error)}`, { cause: error });
  }
}

/** Without blocking, or Ctrl-C could not end the wait for a reader. */
async function openPipe(file: string, signal: AbortSignal): Promise<Writable> {
  for (let looks = 0; ; looks++) {
    try {
      return new Socket({ fd: openSync(file, constants.O_WRONLY | constants.O_NONBLOCK), readable: false });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
    }
    if (looks === 0) note(`waiting for a reader of ${file}`);
    await sleep(LOOK_EVERY_MS, undefined, { signal });
  }
}
