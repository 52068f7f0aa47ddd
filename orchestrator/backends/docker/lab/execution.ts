// Runs the command of an `exec` step in a container, and collects its output.
import { CommandOutput } from '../../../lab/command-output';
import type { ExecOutcome, Execution } from '../../../lab/execution';
import { type DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { execIn } from '../engine/exec';
import { RunTimer, type EndBacklog } from '../engine/run-timer';
import { ExitReporter, type Outputs } from './exit-reporter';

/**
 * What Docker or Podman prints, as if it were the command's output, if the program is missing or cannot be run. The
 * pattern is narrow, because Podman reports no process for any command that has ended.
 */
const RUNTIME_ERROR = /^(OCI runtime exec failed|Error: .*: OCI (runtime|permission denied)).*/m;
/** The same failure, if the engine reports it as an error of the call. */
const NOT_STARTED = /OCI runtime|executable file .*not found/;
const SHELL = /^(?:\/.*\/)?(?:a|ba|da)?sh$/;

/** What the earlier commands in a container have shown. */
export interface ContainerHistory {
  readonly backlog: EndBacklog;
  /** A shell that has run there. An image need not have one. */
  shell?: string;
}

export const newHistory = (): ContainerHistory => ({ backlog: { untilMs: -Infinity } });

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
  { signal, reasonIfExited, environment = [] }: ExecuteOptions,
  history: ContainerHistory = newHistory(),
): FollowedCommand {
  const { backlog, shell } = history;
  const hasBacklog = performance.now() < backlog.untilMs;
  const reporter = hasBacklog && shell !== undefined ? ExitReporter.of(shell, command) : undefined;
  const output = new CommandOutput();
  const timer = new RunTimer(backlog, reporter ? 'command' : 'engine');
  const abandoned = new AbortController();
  const [started, ended] = [deferred(), deferred()];
  let hadProcess = true;
  let askEngine = (): Promise<boolean> => Promise.resolve(false);

  const runInEngine = (words: readonly string[], outputs: Outputs, ...variables: string[]): Promise<number> =>
    execIn(engine, container, words, {
      stdout: outputs.stdout,
      stderr: outputs.stderr,
      environment: [...environment, ...variables],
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

  const runWithReporter = (given: ExitReporter): Promise<number> => {
    const outputs = given.filter(output);
    const reported = outputs.exit.then(async (exit) => {
      timer.onReportedEnd();
      await started.promise;
      askEngine = () => Promise.resolve(false);
      return exit;
    });
    // The engine is followed to the end in any case, because this command may leave its output open too.
    return Promise.race([reported, runInEngine(given.command, outputs, given.variable)]);
  };

  const whyNotStarted = (exit: number): string | undefined =>
    hadProcess || exit === 0
      ? reporter?.whyNotStarted(exit, output.text('stderr'))
      : RUNTIME_ERROR.exec(output.text('output'))?.[0].trim();

  const run = async (): Promise<ExecOutcome> => {
    try {
      const exit = await (reporter ? runWithReporter(reporter) : runInEngine(command, output));
      if (abandoned.signal.aborted) return { exit: null };
      output.finish();
      const notStarted = whyNotStarted(exit);
      if (notStarted !== undefined) return { exit, notStarted };
      if (SHELL.test(command[0] ?? '')) history.shell = command[0];
      return { exit };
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
