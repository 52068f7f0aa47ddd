// The ports that catenet opens on this machine: for metrics, and for forwarded connections.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { EnvironmentError } from '../../../base/errors';

export const ADDRESS = '127.0.0.1';

/** Docker would report a taken port only at the start of the monitor, when the whole lab has been built. */
export async function checkMetricsPort(port: number): Promise<void> {
  const server = createServer();
  try {
    await once(server.listen(port, ADDRESS), 'listening');
    await once(server.close(), 'close');
  } catch (error) {
    // The Docker engine may be allowed to use a low port that this process may not use.
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') throwListenError('--metrics', port)(error);
  }
}

export const throwListenError =
  (flag: string, port: number) =>
  (error: unknown): never => {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'EADDRINUSE' ? 'it is in use; give another port, or 0 for any free port' : message;
    throw new EnvironmentError(`${flag}: cannot listen on ${ADDRESS}:${port}: ${why}`, { cause: error });
  };
