// Detects a failure to write to standard output or standard error.
import { fstatSync, writeFileSync } from 'node:fs';
import { describeFileError } from '../base/errors';

type StandardStream = NodeJS.WriteStream & { readonly fd: number };

/** When a stream is redirected to a file, Node ignores a partial write, so a full disk would lose output silently. */
function writeWholeChunks(stream: StandardStream, onError: (error: Error) => void): void {
  stream._write = (chunk: Buffer, _encoding, done): void => {
    try {
      writeFileSync(stream.fd, chunk);
    } catch (error) {
      onError(error as Error);
      return done(error as Error);
    }
    done();
  };
}

/** Returns a function that waits until all output is written, and then returns the message of the first write error. */
export function watchStandardStreams(): () => Promise<string | undefined> {
  const streams = { 'standard output': process.stdout, 'standard error': process.stderr };
  let firstError: string | undefined;
  for (const [name, stream] of Object.entries(streams)) {
    // EPIPE means that the reader has closed the pipe, as `head` does. That is no error, and the command must still clean up.
    const onError = (error: NodeJS.ErrnoException): void => {
      if (error.code !== 'EPIPE') firstError ??= `${name}: cannot write it: ${describeFileError(error)}`;
    };
    stream.on('error', onError);
    if (fstatSync(stream.fd).isFile()) writeWholeChunks(stream, onError);
  }
  return async () => {
    await Promise.all(Object.values(streams).map((stream) => new Promise((done) => stream.write('', done))));
    return firstError;
  };
}
