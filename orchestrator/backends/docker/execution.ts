// A scenario's command in a container: when it starts and ends, and what it writes.
import { PassThrough, Writable } from 'node:stream';
import type { ExecOutcome, Execution } from '../../lab/execution';
import { DockerError, type DockerEngine } from './engine';
import { execIn } from './streams';

/** What a command writes beyond this is not looked at. */
const MAX_OUTPUT_BYTES = 1 << 20;
/** What the runtime says, in the command's place, of a program that is missing or cannot be run. */
const NOT_STARTED = /OCI runtime|executable file .*not found/;

interface Options {
  readonly signal: AbortSignal;
  /** For a container that may have ended by itself: the reason to give for a command that then cannot start. */
  readonly whenGone: string | undefined;
}

export function execute(
  engine: DockerEngine,
  container: string,
  command: readonly string[],
  { signal, whenGone }: Options,
): Execution {
  const chunks: Buffer[] = [];
  let room = MAX_OUTPUT_BYTES;
  const sink = new Writable({
    write(chunk: Buffer, _encoding, done) {
      if (room > 0) chunks.push(chunk.subarray(0, room));
      room -= chunk.length;
      done();
    },
  });
  const output = (): string => Buffer.concat(chunks).toString();
  const abandoned = new AbortController();
  const [started, ended] = [deferred(), deferred()];
  let hadProcess = true;

  const run = async (): Promise<ExecOutcome> => {
    try {
      const exit = await execIn(engine, container, command, {
        stdin: new PassThrough().end(),
        stdout: sink,
        stderr: sink,
        signal: AbortSignal.any([signal, abandoned.signal]),
        onStarted: started.resolve,
        onEnded(pid) {
          hadProcess = pid > 0;
          ended.resolve();
        },
      });
      return hadProcess || !NOT_STARTED.test(output()) ? { exit } : { exit, notStarted: output().trim() };
    } catch (error) {
      if (!(error instanceof DockerError)) throw error;
      if (whenGone && (error.status === 409 || /not running/.test(error.message)))
        return { exit: null, notStarted: whenGone };
      if (NOT_STARTED.test(error.message)) return { exit: null, notStarted: error.message };
      throw error;
    } finally {
      started.resolve();
      ended.resolve();
    }
  };
  const outcome = run();
  return {
    started: started.promise,
    ended: ended.promise,
    outcome,
    output,
    abandon: () => abandoned.abort(),
  };
}

function deferred(): { promise: Promise<void>; resolve: () => void } {
  let resolve = (): void => {};
  const promise = new Promise<void>((given) => (resolve = given));
  return { promise, resolve };
}
