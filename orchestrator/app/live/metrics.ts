// Serves a lab's metrics on this machine.
import type { AddressInfo } from 'node:net';
import { formatMetrics, serveMetrics } from '../../../node/platform/metrics-server';
import { ADDRESS, throwListenError } from './common/local-port';
import { selectCounters } from './counters';
import type { StoredLab } from './stored-samples';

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
