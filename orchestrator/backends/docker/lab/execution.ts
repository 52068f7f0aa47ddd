// Runs the command of an `exec` step in a container, and collects its output.
import { CommandOutput } from '../../../lab/command-output';
import type { ExecOutcome, Execution } from '../../../lab/execution';
import { type DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { execIn } from '../engine/exec';
import { RunTimer, type EndBacklog } from '../engine/run-timer';

/**
 * What Docker or Podman prints, as if it were the command's output, if the program is missing or cannot be run. The
 * pattern is narrow, because Podman reports no process for any command that has ended.
 */
const RUNTIME_ERROR = /^(OCI runtime exec failed|Error: .*: OCI (runtime|permission denied)).*/m;
/** The same failure, if the engine reports it as an error of the call. */
const NOT_STARTED = /OCI runtime|executable file .*not found/;

export interface ExecuteOptions {
  readonly signal: AbortSignal;
  /**
   * For a container that may have exited by itself: the reason to report if the command cannot start because of that.
   */
  readonly reasonIfExited: string | undefined;
  /** Further environment variables, each as NAME=VALUE. */
  readonly environment?: readonly string[];
}

export interface FollowedCommand extends Omit<Execution, 'end'> {
  /** Waits for the start, and asks the engine whether the process exists. */
  isRunning(): Promise<boolean>;
  /** Stops following the command, whose `exit` is then null. */
  abandon(): void;
}

export function execute(
  engine: DockerEngine,
  container: string,
  command: readonly string[],
  { signal, reasonIfExited, environment }: ExecuteOptions,
  backlog?: EndBacklog,
): FollowedCommand {
  const output = new CommandOutput();
  const timer = new RunTimer(backlog);
  const abandoned = new AbortController();
  const [started, ended] = [deferred(), deferred()];
  let hadProcess = true;
  let askEngine = (): Promise<boolean> => Promise.resolve(false);

  const run = async (): Promise<ExecOutcome> => {
    try {
      const exit = await execIn(engine, container, command, {
        stdout: output.stdout,
        stderr: output.stderr,
        environment,
        timer,
        signal: AbortSignal.any([signal, abandoned.signal]),
        onStarted(isRunning) {
          askEngine = isRunning;
          started.resolve();
        },
        onEnded(pid) {
          hadProcess = pid > 0;
          ended.resolve();
        },
      });
      if (abandoned.signal.aborted) return { exit: null };
      output.finish();
      const notStarted =
        hadProcess || exit === 0 ? undefined : RUNTIME_ERROR.exec(output.text('output'))?.[0].trim();
      return notStarted === undefined ? { exit } : { exit, notStarted };
    } catch (error) {
      if (abandoned.signal.aborted) return { exit: null };
      if (!(error instanceof DockerError)) throw error;
      if (reasonIfExited && (error.status === 409 || /not running/.test(error.message)))
        return { exit: null, notStarted: reasonIfExited };
      if (NOT_STARTED.test(error.message)) return { exit: null, notStarted: error.message };
      throw error;
    } finally {
      timer.onEnded();
      started.resolve();
      ended.resolve();
    }
  };
  const outcome = run();
  return {
    started: started.promise,
    ended: ended.promise,
    outcome,
    output: (stream = 'output') => output.text(stream),
    isCut: (stream = 'output') => output.isCut(stream),
    runTime: () => timer.runTime(),
    isRunning: () => started.promise.then(() => askEngine()),
    abandon: () => abandoned.abort(),
  };
}

function deferred(): { promise: Promise<void>; resolve: () => void } {
  let resolve = (): void => {};
  const promise = new Promise<void>((given) => (resolve = given));
  return { promise, resolve };
}
