// Runs the command of an `exec` step in a container, and collects its output.
import { Writable } from 'node:stream';
import type { ExecOutcome, Execution } from '../../../lab/execution';
import { type DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { execIn } from '../engine/exec';

/** Output beyond this size is discarded. */
const MAX_OUTPUT_BYTES = 1 << 20;
/**
 * What Docker or Podman prints, as if it were the command's output, if the program is missing or cannot be run. The
 * pattern is narrow, because Podman reports no process for any command that has ended.
 */
const RUNTIME_ERROR = /^(OCI runtime exec failed|Error: .*: OCI (runtime|permission denied)).*/m;
/** The same failure, if the engine reports it as an error of the call. */
const NOT_STARTED = /OCI runtime|executable file .*not found/;

interface Options {
  readonly signal: AbortSignal;
  /**
   * For a container that may have exited by itself: the reason to report if the command cannot start because of that.
   */
  readonly reasonIfExited: string | undefined;
  /** Further environment variables, each as NAME=VALUE. */
  readonly environment?: readonly string[];
}

export function execute(
  engine: DockerEngine,
  container: string,
  command: readonly string[],
  { signal, reasonIfExited, environment }: Options,
): Execution {
  const chunks: Buffer[] = [];
  let bytesLeft = MAX_OUTPUT_BYTES;
  const sink = new Writable({
    write(chunk: Buffer, _encoding, done) {
      if (bytesLeft > 0) chunks.push(chunk.subarray(0, bytesLeft));
      bytesLeft -= chunk.length;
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
        stdout: sink,
        stderr: sink,
        environment,
        signal: AbortSignal.any([signal, abandoned.signal]),
        onStarted: started.resolve,
        onEnded(pid) {
          hadProcess = pid > 0;
          ended.resolve();
        },
      });
      const notStarted = hadProcess || exit === 0 ? undefined : RUNTIME_ERROR.exec(output())?.[0].trim();
      return notStarted === undefined ? { exit } : { exit, notStarted };
    } catch (error) {
      if (!(error instanceof DockerError)) throw error;
      if (reasonIfExited && (error.status === 409 || /not running/.test(error.message)))
        return { exit: null, notStarted: reasonIfExited };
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
