// Serves a lab's metrics on this machine.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { formatMetrics, serveMetrics } from '../../../node/platform/metrics-server';
import { EnvironmentError } from '../../base/errors';
import { selectCounters } from './counters';
import type { StoredLab } from './stored-samples';

const ADDRESS = '127.0.0.1';

/**
 * Starts the server, and returns its URL. This fails at once if the lab cannot be read or a pattern matches nothing.
 * With port 0, the system chooses the port.
 */
export async function serveLabMetrics(
  lab: StoredLab,
  nodePattern: string,
  namePattern: string,
  port: number,
): Promise<string> {
  const read = async (): Promise<string> => {
    const state = await lab.readState();
    return formatMetrics(lab.name, state, selectCounters(state.samples, nodePattern, namePattern));
  };
  await read();
  const server = await serveMetrics(ADDRESS, port, read).catch(throwListenError('--serve', port));
  return `http://${ADDRESS}:${(server.address() as AddressInfo).port}/metrics`;
}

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

const throwListenError =
  (flag: string, port: number) =>
  (error: unknown): never => {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'EADDRINUSE' ? 'it is in use; give another port, or 0 for any free port' : message;
    throw new EnvironmentError(`${flag}: cannot listen on ${ADDRESS}:${port}: ${why}`, { cause: error });
  };
