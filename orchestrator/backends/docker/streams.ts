// A container's output as it comes: that of a command run in it, and its log.
import type { Duplex, Readable, Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DockerEngine } from './engine';

const LOOK_EVERY_MS = 250;
/** How long output may still come after the command has ended. A child of its own can hold the stream open for ever. */
const QUIET_MS = 500;

export interface ExecOptions {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable;
  /** Gives the command a terminal of this size. */
  readonly terminal?: { readonly h: number; readonly w: number };
}

/** Runs a command to its end, however long it takes, and gives its exit code. The engine has to go on answering. */
export async function execIn(
  engine: DockerEngine,
  container: string,
  command: readonly string[],
  { stdin, terminal, ...outputs }: ExecOptions,
): Promise<number> {
  const doing = `run ${command[0]} in ${container}`;
  const Tty = terminal !== undefined;
  const attached = { AttachStdin: true, AttachStdout: true, AttachStderr: true };
  const exec = await engine.call(doing, (docker) =>
    docker.getContainer(container).exec({ Cmd: [...command], Tty, ...attached }),
  );
  const stream: Duplex = await engine.call(doing, () => exec.start({ hijack: true, stdin: true, Tty }));
  let heardMs = performance.now();
  const closed = finished(stream, { writable: false }).then(
    () => true,
    () => true,
  );
  if (Tty) stream.pipe(outputs.stdout, { end: false });
  else engine.demultiplex(stream, outputs.stdout, outputs.stderr);
  stream.on('data', () => (heardMs = performance.now()));
  stdin.pipe(stream);
  // It fails if the command has ended already.
  if (terminal) await engine.call(doing, () => exec.resize(terminal)).catch(() => {});
  try {
    for (;;) {
      const isClosed = await Promise.race([closed, sleep(LOOK_EVERY_MS, false)]);
      const { Running, ExitCode } = await engine.call(doing, () => exec.inspect());
      if (!Running && ExitCode !== null && (isClosed || performance.now() - heardMs > QUIET_MS))
        return ExitCode;
      if (isClosed) await sleep(LOOK_EVERY_MS / 10);
    }
  } finally {
    stdin.unpipe(stream);
    stream.destroy();
  }
}

/** Done when the container has ended. */
export async function followLog(
  engine: DockerEngine,
  container: string,
  tail: number | undefined,
  stdout: Writable,
): Promise<void> {
  const doing = `read the log of ${container}`;
  const stream = (await engine.call(doing, (docker) =>
    docker
      .getContainer(container)
      .logs({ stdout: true, stderr: true, follow: true, ...(tail === undefined ? {} : { tail }) }),
  )) as Readable;
  engine.demultiplex(stream, stdout, stdout);
  await engine.call(doing, () => finished(stream), Infinity);
}
