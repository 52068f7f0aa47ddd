// The clock, the log and the socket helpers that both a node and the monitor use.
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { readSync } from 'node:fs';
import { networkInterfaces } from 'node:os';

/**
 * The requested size of a socket's buffers, which the kernel may reduce. Datagrams that wait for a dead peer's ARP
 * reply use up this space.
 */
export const BUFFER_BYTES = 4 << 20;
/** The maximum number of datagrams that a node queues for a socket whose buffer is full. */
export const MAX_SEND_QUEUE = 1000;

/** Milliseconds since 1970. The value never decreases while the process runs. */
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

/** Returns false if the socket's queue is full. A datagram that the kernel rejects is simply lost. */
export function sendUdp(socket: Socket, bytes: Buffer, address: string, port: number): boolean {
  // A stray datagram can come from port 0, and sending to that port would throw.
  if (port === 0 || socket.getSendQueueCount() >= MAX_SEND_QUEUE) return false;
  socket.send(bytes, port, address, () => undefined);
  return true;
}

/** Reads one datagram from a non-blocking descriptor. Returns its length, or undefined if none is waiting. */
export function readIfAny(descriptor: number, into: Buffer): number | undefined {
  try {
    return readSync(descriptor, into, 0, into.length, null);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Finds a network device by its address, because Docker names a container's devices in no fixed order. */
export function deviceWith(address: string): string {
  for (const [device, addresses] of Object.entries(networkInterfaces()))
    if (addresses?.some((each) => each.address === address)) return device;
  throw new Error(`no device has the address ${address}`);
}
