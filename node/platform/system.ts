// The clock, the log and the sockets that a node and the monitor share.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readSync } from 'node:fs';
import { networkInterfaces } from 'node:os';

/** Asked of the kernel, which caps it. Datagrams that await a dead peer's ARP reply take up room here. */
export const BUFFER_BYTES = 4 << 20;
/** Datagrams that a node may hold for a socket whose buffer is full. */
export const MAX_SEND_QUEUE = 1000;

/** Milliseconds since 1970, which never go back while the process runs. */
export const clockMs = (): number => performance.timeOrigin + performance.now();

export function log(text: string): void {
  console.log(`${new Date().toISOString()} ${text}`);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export async function bindUdp(address: string, port: number): Promise<Socket> {
  const socket = createSocket({ type: 'udp4', recvBufferSize: BUFFER_BYTES, sendBufferSize: BUFFER_BYTES });
  await once(socket.bind(port, address), 'listening');
  return socket.on('error', (error) => log(`socket ${address}: ${error.message}`));
}

/** False if the socket has no room. A send that the kernel rejects is a lost datagram, and no more. */
export function sendUdp(socket: Socket, bytes: Buffer, address: string, port: number): boolean {
  // Port 0 can be the source of a stray datagram, and sending to it throws.
  if (port === 0 || socket.getSendQueueCount() >= MAX_SEND_QUEUE) return false;
  socket.send(bytes, port, address, () => undefined);
  return true;
}

/** Reads one datagram from a descriptor that does not block, and gives its length; undefined if none is waiting. */
export function readIfAny(descriptor: number, into: Buffer): number | undefined {
  try {
    return readSync(descriptor, into, 0, into.length, null);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}

/** The devices that have any of these addresses. Docker names a container's devices in no fixed order. */
export const devicesWith = (addresses: readonly string[]): string[] =>
  Object.entries(networkInterfaces())
    .filter(([, all]) => all?.some(({ address }) => addresses.includes(address)))
    .map(([device]) => device);
