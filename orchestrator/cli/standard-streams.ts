// Makes sure that a failure to write standard output or standard error is noticed.
import { fstatSync, writeFileSync } from 'node:fs';
import { describeFileError } from '../base/errors';

type StandardStream = NodeJS.WriteStream & { readonly fd: number };

/** Node's stream for a file writes each chunk once, and drops in silence what the disk did not take. */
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

/** Gives a function that waits for all to be written, and then says what was lost, if anything was. */
export function watchStandardStreams(): () => Promise<string | undefined> {
  const streams = { 'standard output': process.stdout, 'standard error': process.stderr };
  let trouble: string | undefined;
  for (const [name, stream] of Object.entries(streams)) {
    // A reader that has gone, as `head` does, must not end the process before it has cleaned up.
    const onError = (error: NodeJS.ErrnoException): void => {
      if (error.code !== 'EPIPE') trouble ??= `${name}: cannot write it: ${describeFileError(error)}`;
    };
    stream.on('error', onError);
    if (fstatSync(stream.fd).isFile()) writeWholeChunks(stream, onError);
  }
  return async () => {
    await Promise.all(Object.values(streams).map((stream) => new Promise((done) => stream.write('', done))));
    return trouble;
  };
}
