// Runs a command in a container, and streams its input and output.
import type { Duplex, Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WriteStream } from 'node:tty';
import type { DockerEngine } from './engine';
import { ignoreStatus } from './errors';
import type { RunTimer } from './run-timer';

const POLL_INTERVAL_MS = 250;
/** The interval grows from this, so that a short command whose stream stays open is still seen to be short. */
const FIRST_POLL_INTERVAL_MS = 40;
/** The start is looked for more often, because a command's time is known only as exactly as its start. */
const START_POLL_INTERVAL_MS = 10;
/**
 * How long to wait for more output after the command has ended. A child of the command can keep the stream open
 * forever.
 */
const QUIET_MS = 500;
const LOST_OUTPUT_WARNING =
  'warning: the end of the input closes the named pipe, so later output is lost; install the docker command to avoid that';

export interface ExecOptions {
  /** Without this, the command has no input, and catenet never closes its own half of the stream. */
  readonly stdin?: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
  /** Further environment variables, each as NAME=VALUE. */
  readonly environment?: readonly string[];
  /** Gives the command a terminal, whose size follows the size of this one. */
  readonly terminal?: WriteStream;
  /** Ends the wait. Docker has no way to end the command. */
  readonly signal?: AbortSignal;
  /**
   * Called when the command's process exists. A container that is paused before then cannot be frozen, or even removed.
   * `isRunning` asks the engine about the command, and works after the wait has ended too.
   */
  readonly onStarted?: (isRunning: () => Promise<boolean>) => void;
  /**
   * Called when the command has ended, which may be before its last output. `pid` is 0 if Docker knows of no process.
   */
  readonly onEnded?: (pid: number) => void;
  /** Is told what the engine says about the command. It needs `onStarted`. */
  readonly timer?: RunTimer;
}

/** Runs a command and returns its exit code. The command has no deadline, but the engine has to keep answering. */
export async function execIn(
  mainEngine: DockerEngine,
  container: string,
  command: readonly string[],
  { stdin, environment, terminal, signal, onStarted, onEnded, timer, ...outputs }: ExecOptions,
): Promise<number> {
  const owner = mainEngine.engineOf(container);
  // The input from a terminal never ends.
  const suitable = stdin && !terminal ? await owner.withHalfClose() : owner;
  if (suitable === undefined) stdin?.once('end', () => owner.note(LOST_OUTPUT_WARNING));
  const engine = suitable ?? owner;
  const doing = `run ${command[0]} in ${container}`;
  const Tty = terminal !== undefined;
  const attached = { AttachStdin: stdin !== undefined, AttachStdout: true, AttachStderr: true };
  // Engines before API 1.42 ignore this option, so the size is also sent just after the start.
  const size = terminal && { ConsoleSize: [terminal.rows, terminal.columns] as [number, number] };
  const exec = await engine.call(doing, (docker) =>
    docker
      .getContainer(container)
      .exec({ Cmd: [...command], Env: environment && [...environment], Tty, ...attached, ...size }),
  );
  timer?.onStartRequested();
  const stream: Duplex = await engine.call(doing, () =>
    exec.start({ hijack: true, stdin: stdin !== undefined, Tty }),
  );
  let quietSinceMs = performance.now();
  const closed = finished(stream, { writable: false }).then(
    () => true,
    () => true,
  );
  void closed.then(() => signal?.aborted || timer?.onStreamClosed());
  if (Tty) stream.pipe(outputs.stdout, { end: false });
  else engine.demultiplex(stream, outputs.stdout, outputs.stderr);
  // dockerode's demultiplexer ignores back-pressure, so pause the stream while an output is full.
  stream.on('data', () => {
    quietSinceMs = performance.now();
    const full = [outputs.stdout, outputs.stderr].find(({ writableNeedDrain }) => writableNeedDrain);
    if (Tty || full === undefined) return;
    stream.pause();
    full.once('drain', () => stream.resume());
  });
  stream.on('resume', () => (quietSinceMs = performance.now()));
  stdin?.pipe(stream);
  // Resizing fails if the command has already ended, which does not matter.
  const resize = (): void =>
    void (
      terminal &&
      engine.call(doing, () => exec.resize({ h: terminal.rows, w: terminal.columns })).catch(() => {})
    );
  terminal?.on('resize', resize);
  resize();
  try {
    while (onStarted && !signal?.aborted) {
      const askedMs = performance.now();
      const { Pid, ExitCode } = await engine.call(doing, () => exec.inspect());
      if (Pid > 0 || ExitCode !== null) break;
      timer?.onNotYetStarted(askedMs);
      await sleep(START_POLL_INTERVAL_MS);
    }
    timer?.onStarted();
    onStarted?.(async () => {
      const state = await engine.call(doing, () => exec.inspect()).catch(ignoreStatus(404, 409));
      return state?.Running === true;
    });
    let endedMs: number | undefined;
    for (
      let intervalMs = FIRST_POLL_INTERVAL_MS;
      ;
      intervalMs = Math.min(1.5 * intervalMs, POLL_INTERVAL_MS)
    ) {
      const isClosed = await Promise.race([closed, sleep(intervalMs, false)]);
      const askedMs = performance.now();
      const { Running, ExitCode, Pid } = await engine.call(doing, () => exec.inspect());
      if (Running) timer?.onStillRunning(askedMs);
      if (!Running && ExitCode !== null) {
        if (endedMs === undefined) {
          timer?.onEnded();
          onEnded?.(Pid);
          // The last output travels on another connection, and may still be on its way after a long silence.
          endedMs = quietSinceMs = performance.now();
        }
        const isQuiet = !stream.isPaused() && performance.now() - quietSinceMs > QUIET_MS;
        // A child that keeps writing has the output too, although it is never quiet.
        if (!isClosed && performance.now() - endedMs > QUIET_MS) timer?.onOutputLeftOpen();
        if (isClosed || isQuiet || signal?.aborted) return ExitCode;
      }
      signal?.throwIfAborted();
      if (isClosed) await sleep(POLL_INTERVAL_MS / 10);
    }
  } finally {
    stdin?.unpipe(stream);
    stream.destroy();
  }
}
