// Finds out whether this process can reach a port that the engine publishes on 127.0.0.1, as it does for a lab's Redis.
// It cannot if the engine runs in another network namespace, or behind a forwarded socket.
import type Docker from 'dockerode';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { hostname, release } from 'node:os';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../../node/platform/system';
import type { DockerEngine } from '../engine/engine';
import { DockerError } from '../engine/errors';
import { engineFacts } from '../engine/facts';
import { containerDetails } from '../engine/inspect';
import { readLog } from '../engine/logs';
import { IMAGE, REDIS_PORT } from '../plan/names';
import { withProbeContainer } from './probe';

const PORT = `${REDIS_PORT}/tcp`;
const LISTENING = 'listening';
const LIFETIME_MS = 60_000;
/** Sends its argument to each client. It ends by itself, in case catenet is killed. */
const SERVER = `
  require('net')
    .createServer((socket) => socket.on('error', () => {}).end(process.argv[1]))
    .listen(${REDIS_PORT}, () => console.log('${LISTENING}'));
  setTimeout(process.exit, ${LIFETIME_MS});`;
/** How long the port may take to appear. A virtual machine, such as Colima's, looks for new ports only every few seconds. */
const FORWARD_TIMEOUT_MS = { sameKernel: 2000, otherKernel: 10_000 };
const START_TIMEOUT_MS = 30_000;
const ATTEMPT_TIMEOUT_MS = 2000;
const RETRY_MS = 50;

interface Info {
  readonly Name?: string;
  readonly KernelVersion?: string;
}

/** Returns why the port is out of reach. Undefined if it is in reach, or if the test itself could not run. */
export async function whyPortsAreOutOfReach(
  engine: DockerEngine,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const info = await engine.call('describe itself', (docker) => docker.info() as Promise<Info>);
  if (info.Name === hostname() && (await sharesNetworkNamespace(engine))) return undefined;
  const timeoutMs = FORWARD_TIMEOUT_MS[info.KernelVersion === release() ? 'sameKernel' : 'otherKernel'];
  // Another program may listen on the same port of our own 127.0.0.1, so the container has to identify itself.
  const token = randomUUID();
  const settings: Docker.ContainerCreateOptions = {
    Image: IMAGE,
    Cmd: ['node', '-e', SERVER, token],
    ExposedPorts: { [PORT]: {} },
    HostConfig: { PortBindings: { [PORT]: [{ HostIp: '127.0.0.1', HostPort: '' }] } },
  };
  try {
    return await withProbeContainer(engine, settings, async (name) => {
      const { NetworkSettings } = await containerDetails(engine, name);
      // An engine without a default bridge publishes no port here, but it can on a lab's own network.
      const port = Number(NetworkSettings.Ports?.[PORT]?.[0]?.HostPort);
      if (!port) return undefined;
      let listeningMs: number | undefined;
      for (const startMs = performance.now(); ; await sleep(RETRY_MS)) {
        signal?.throwIfAborted();
        const attemptMs = performance.now();
        const problem = await tryPort(port, token);
        if (problem === undefined) return undefined;
        if (listeningMs !== undefined) {
          if (attemptMs - listeningMs > timeoutMs) return problem;
        } else if ((await readLog(engine, name)).includes(LISTENING)) listeningMs = performance.now();
        else if (attemptMs - startMs > START_TIMEOUT_MS) return undefined;
      }
    });
  } catch (error) {
    // If the same problem stops the lab, the lab reports it.
    if (error instanceof DockerError && error.status !== undefined) return undefined;
    throw error;
  }
}

/** Linux lists only the sockets and devices of our own network namespace. This saves a container on most machines. */
async function sharesNetworkNamespace(engine: DockerEngine): Promise<boolean> {
  const sockets = readNetworkTable('unix').replaceAll(' /var/run/', ' /run/');
  if (!sockets.includes(` ${engine.socketPath?.replace(/^\/var\/run\//, '/run/')}\n`)) return false;
  // The socket may belong to a relay, so the engine's default bridge has to be here too, if it has a permanent one.
  if (/^ *docker0:/m.test(readNetworkTable('dev')) || (await engineFacts(engine)).product === 'Podman')
    return true;
  const networks = await engine.call('list networks', (docker) => docker.listNetworks());
  return !networks.some(({ Name }) => Name === 'bridge');
}

/** Empty on a system that has no such table. */
function readNetworkTable(name: string): string {
  try {
    return readFileSync(`/proc/net/${name}`, 'utf8');
  } catch {
    return '';
  }
}

async function tryPort(port: number, token: string): Promise<string | undefined> {
  const socket = connect({ host: '127.0.0.1', port, signal: AbortSignal.timeout(ATTEMPT_TIMEOUT_MS) });
  try {
    return (await text(socket)) === token ? undefined : `127.0.0.1:${port} is not the engine's port`;
  } catch (error) {
    return (error as Error).name === 'AbortError' ? `no answer from 127.0.0.1:${port}` : messageOf(error);
  }
}
