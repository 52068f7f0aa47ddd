// The port on which a compose file publishes Redis: what holds it, and whether it has kept a lab's Redis from starting.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { quote } from '../../../base/wording';
import type { DockerEngine } from '../engine/engine';
import { ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { LABEL, REDIS_PORT } from '../plan/names';

export const PORT_VARIABLE = 'CATENET_REDIS_PORT';
/** How Docker, Docker Desktop and Podman report that they cannot publish a port. */
const PORT_TAKEN = /port is already allocated|address already in use|ports are not available/i;
/** The state of a listening socket in /proc/net/tcp. */
const LISTENING = '0A';

export interface PortHolder {
  readonly text: string;
  /** For a container that is part of a lab. */
  readonly lab?: string;
}

export const otherPortAdvice = (port: number): string =>
  `give Compose another port, as in "${PORT_VARIABLE}=${port === REDIS_PORT + 1 ? REDIS_PORT + 2 : REDIS_PORT + 1} docker compose up"`;

/** What keeps Docker from publishing that port on 127.0.0.1. Undefined if the port is free. */
export async function findPortHolder(
  engine: DockerEngine | undefined,
  port: number,
): Promise<PortHolder | undefined> {
  const containers = (await engine?.call('list containers', (docker) => docker.listContainers())) ?? [];
  const container = containers.find(({ Ports }) =>
    Ports?.some(
      ({ PublicPort, Type, IP }) =>
        PublicPort === port && Type === 'tcp' && ['', '0.0.0.0', '127.0.0.1'].includes(IP ?? ''),
    ),
  );
  if (container) {
    const lab = container.Labels?.[LABEL.lab];
    const name = container.Names[0]?.slice(1) ?? '';
    return { lab, text: lab === undefined ? `container ${quote(name)}` : `lab ${quote(lab)}` };
  }
  if (engine?.remote || !(await isInUse(port))) return undefined;
  return { text: findListener(port) ?? 'another program' };
}

/** Listens on the port for a moment. Nothing is sent to a program that has the port. */
function isInUse(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code === 'EADDRINUSE'));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(false)));
  });
}

/** Names the process that listens on the port. Only Linux tells, and only for processes that this user may inspect. */
function findListener(port: number): string | undefined {
  const sockets = ['tcp', 'tcp6']
    .flatMap((table) => attempt(() => readFileSync(`/proc/net/${table}`, 'utf8').split('\n')) ?? [])
    .map((line) => line.trim().split(/\s+/))
    .filter(([, local = '', , state]) => state === LISTENING && parseInt(local.slice(-4), 16) === port)
    .map((fields) => `socket:[${fields[9]}]`);
  const hasSocket = (pid: string): boolean =>
    (attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? []).some((fd) =>
      sockets.includes(attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? ''),
    );
  const pid = attempt(() => readdirSync('/proc'))?.find((name) => /^\d+$/.test(name) && hasSocket(name));
  const program = pid && attempt(() => readFileSync(`/proc/${pid}/comm`, 'utf8').trim());
  return program ? `${quote(program)} (process ${pid})` : undefined;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** For a Redis container that is not running: the cause and the remedy if its port was taken, and otherwise undefined. */
export async function explainTakenPort(engine: DockerEngine, container: string): Promise<string | undefined> {
  const info = await containerDetails(engine, container).catch(ignoreStatus(404));
  if (info === undefined || !PORT_TAKEN.test(info.State.Error)) return undefined;
  const bindings = info.HostConfig.PortBindings as Record<string, { HostPort?: string }[]> | undefined;
  const port = Number(bindings?.[`${REDIS_PORT}/tcp`]?.[0]?.HostPort);
  // Only a compose file asks for a particular port.
  if (!port) return undefined;
  const holder = await findPortHolder(engine, port);
  const cause = holder ? `port ${port} is taken by ${holder.text}` : `port ${port} was taken when it started`;
  return `${cause}; ${otherPortAdvice(port)}`;
}
