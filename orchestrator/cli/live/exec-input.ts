// Decides whether `catenet exec` has any input for its command.
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';

/** A closed pipe ends at once. A pipe that is still silent after this time may get data later. */
const PEEK_MS = 100;

/** False if the stream ends without any data, as /dev/null does. No data is consumed. */
export function mayHaveData(input: Readable): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (result: boolean): void => {
      clearTimeout(timer);
      input.off('readable', onReadable).off('error', onNothing).off('end', onNothing);
      resolve(result);
    };
    // At the end of a stream, this event comes with nothing to read.
    const onReadable = (): void => finish(input.readableLength > 0);
    const onNothing = (): void => finish(false);
    // Timers run before I/O. On a busy machine the pipe may not have been read yet, so it gets one more turn.
    const onSilence = (): void => void setImmediate(finish, true);
    // Only a pipe can stay silent. A file always answers.
    const timer = input instanceof Socket ? setTimeout(onSilence, PEEK_MS) : undefined;
    input.on('readable', onReadable).on('error', onNothing).on('end', onNothing);
  });
}
