// Runs a command in a container, and uses its standard input and output as one two-way byte stream.
import { PassThrough, type Duplex, type Readable } from 'node:stream';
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
  const connection: Duplex = await engine.call(`run ${command[0]} in ${container}`, async (docker) => {
    const attached = { AttachStdin: true, AttachStdout: true, AttachStderr: true };
    const exec = await docker
      .getContainer(container)
      .exec({ Cmd: [...command], Env: [...environment], ...attached });
    return exec.start({ hijack: true, stdin: true, Tty: false });
  });
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  engine.demultiplex(connection, stdout, stderr);
  const end = (): void => void connection.destroy();
  connection.on('end', end).on('error', end);
  connection.on('close', () => [stdout, stderr].forEach((output) => output.end()));
  return { connection, stdout, stderr };
}
