// Decides whether `catenet exec` has any input for its command.
import type { Readable } from 'node:stream';

/** An empty file or a closed pipe ends at once. A pipe that is still silent after this time may get data later. */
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
    const timer = setTimeout(() => finish(true), PEEK_MS);
    input.on('readable', onReadable).on('error', onNothing).on('end', onNothing);
  });
}
