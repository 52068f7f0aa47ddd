// A container's output as it comes: that of a command run in it, and its log.
import type { Duplex, Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WriteStream } from 'node:tty';
import type { DockerEngine } from './engine';

const LOOK_EVERY_MS = 250;
/** How long output may still come after the command has ended. A child of its own can hold the stream open for ever. */
const QUIET_MS = 500;

export interface ExecOptions {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
  /** Gives the command a terminal, which keeps the size of this one. */
  readonly terminal?: WriteStream;
  /** Ends the wait. Docker has no way to end the command. */
  readonly signal?: AbortSignal;
  /** Called once its process exists. A container that is paused before that cannot be frozen, or even removed. */
  readonly onStarted?: () => void;
  /** Called when it has ended, which may be before the last of its output. `pid` is 0 if Docker knows of no process. */
  readonly onEnded?: (pid: number) => void;
}

/** Runs a command to its end, however long it takes, and gives its exit code. The engine has to go on answering. */
export async function execIn(
  through: DockerEngine,
  container: string,
  command: readonly string[],
  { stdin, terminal, signal, onStarted, onEnded, ...outputs }: ExecOptions,
): Promise<number> {
  const engine = through.holding(container);
  const doing = `run ${command[0]} in ${container}`;
  const Tty = terminal !== undefined;
  const attached = { AttachStdin: true, AttachStdout: true, AttachStderr: true };
  // Engines before API 1.42 ignore this, and are told the size just after the start.
  const size = terminal && { ConsoleSize: [terminal.rows, terminal.columns] as [number, number] };
  const exec = await engine.call(doing, (docker) =>
    docker.getContainer(container).exec({ Cmd: [...command], Tty, ...attached, ...size }),
  );
  const stream: Duplex = await engine.call(doing, () => exec.start({ hijack: true, stdin: true, Tty }));
  let heardMs = performance.now();
  const closed = finished(stream, { writable: false }).then(
    () => true,
    () => true,
  );
  if (Tty) stream.pipe(outputs.stdout, { end: false });
  else engine.demultiplex(stream, outputs.stdout, outputs.stderr);
  // dockerode's demultiplexer takes no notice of a slow reader.
  stream.on('data', () => {
    heardMs = performance.now();
    const full = [outputs.stdout, outputs.stderr].find(({ writableNeedDrain }) => writableNeedDrain);
    if (Tty || full === undefined) return;
    stream.pause();
    full.once('drain', () => stream.resume());
  });
  stream.on('resume', () => (heardMs = performance.now()));
  stdin.pipe(stream);
  // It fails if the command has ended already.
  const resize = (): void =>
    void (
      terminal &&
      engine.call(doing, () => exec.resize({ h: terminal.rows, w: terminal.columns })).catch(() => {})
    );
  terminal?.on('resize', resize);
  resize();
  try {
    while (onStarted && !signal?.aborted) {
      const { Pid, ExitCode } = await engine.call(doing, () => exec.inspect());
      if (Pid > 0 || ExitCode !== null) break;
      await sleep(LOOK_EVERY_MS / 10);
    }
    onStarted?.();
    for (let hasEnded = false; ;) {
      const isClosed = await Promise.race([closed, sleep(LOOK_EVERY_MS, false)]);
      const { Running, ExitCode, Pid } = await engine.call(doing, () => exec.inspect());
      if (!Running && ExitCode !== null) {
        if (!hasEnded) onEnded?.(Pid);
        hasEnded = true;
        const isQuiet = !stream.isPaused() && performance.now() - heardMs > QUIET_MS;
        if (isClosed || isQuiet || signal?.aborted) return ExitCode;
      }
      signal?.throwIfAborted();
      if (isClosed) await sleep(LOOK_EVERY_MS / 10);
    }
  } finally {
    stdin.unpipe(stream);
    stream.destroy();
  }
}

/** Done when the container has ended. */
export async function followLog(
  through: DockerEngine,
  container: string,
  tail: number | undefined,
  stdout: Writable,
): Promise<void> {
  const engine = through.holding(container);
  const doing = `read the log of ${container}`;
  const stream = (await engine.call(doing, (docker) =>
    docker
      .getContainer(container)
      .logs({ stdout: true, stderr: true, follow: true, ...(tail === undefined ? {} : { tail }) }),
  )) as Readable;
  engine.demultiplex(stream, stdout, stdout);
  await engine.call(doing, () => finished(stream), Infinity);
}
