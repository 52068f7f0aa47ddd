// Runs a command in a container, and uses its standard input and output as one two-way byte stream.
import { PassThrough, type Duplex, type Readable } from 'node:stream';
import { createDemultiplexer } from './demultiplex';
import type { DockerEngine } from './engine';

export interface ExecPipe {
  /** The connection to the engine. What is written to it is the command's input, and closing it ends that input. */
  readonly connection: Duplex;
  /** These end with the connection. They buffer whatever is not read. */
  readonly stdout: Readable;
  readonly stderr: Readable;
}

/**
 * Unlike `execIn`, this does not ask the engine about the command while it runs. It is for a command that has no
 * children, so that its output ends when it does. `environment` has further variables, each as NAME=VALUE.
 */
export async function openExecPipe(
  mainEngine: DockerEngine,
  container: string,
  command: readonly string[],
  environment: readonly string[],
): Promise<ExecPipe> {
  const engine = mainEngine.engineOf(container);
  const [connection, handle] = await engine.call(`run ${command[0]} in ${container}`, async (docker) => {
    const handle = docker.getContainer(container);
    const attached = { AttachStdin: true, AttachStdout: true, AttachStderr: true };
    const exec = await handle.exec({ Cmd: [...command], Env: [...environment], ...attached });
    return [await exec.start({ hijack: true, stdin: true, Tty: false }), handle] as const;
  });
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  connection.on(
    'data',
    createDemultiplexer(
      (bytes) => stdout.write(bytes),
      (bytes) => stderr.write(bytes),
    ),
  );
  const end = (): void => void connection.destroy();
  connection.on('end', end).on('error', end);
  const closed = new AbortController();
  // Docker may leave the connection open if the command dies with its container. A wait that fails says nothing about
  // the command, so it is ignored.
  handle.wait({ abortSignal: closed.signal }).then(end, () => {});
  connection.on('close', () => {
    closed.abort();
    stdout.end();
    stderr.end();
  });
  return { connection, stdout, stderr };
}
