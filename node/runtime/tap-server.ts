// A node's side of a capture. The monitor connects by TCP on the management net, and names an interface by its
// address. Each byte that it sends after that asks for a mark. The tap lasts as long as the connection.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { log } from '../platform/system';
import type { Address } from '../wire/address';
import { emitRecord, type CapturedPacket } from '../wire/tap';

const ADDRESS_BYTES = 4;
/** Beyond so many unread bytes, datagrams are counted instead of copied. */
export const MAX_BACKLOG_BYTES = 1 << 20;

export class Tap {
  private missed = 0;

  constructor(readonly socket: Socket) {
    socket.on('drain', () => this.reportMissed());
  }

  /** Never waits. */
  copy(crossing: CapturedPacket): void {
    const { socket } = this;
    if (socket.writableLength > MAX_BACKLOG_BYTES) return void this.missed++;
    // One write for all that arrives in this turn of the loop.
    if (socket.writableCorked === 0) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    socket.write(emitRecord({ kind: 'datagram', ...crossing }));
  }

  mark(): void {
    this.reportMissed();
    this.socket.write(emitRecord({ kind: 'mark' }));
  }

  private reportMissed(): void {
    if (this.missed > 0) this.socket.write(emitRecord({ kind: 'missed', count: this.missed % 2 ** 32 }));
    this.missed = 0;
  }
}

export interface TapServer {
  /** By interface; undefined while no one captures its net. */
  readonly taps: readonly (Tap | undefined)[];
  readonly close: () => void;
}

export async function serveTaps(
  host: string,
  port: number,
  interfaces: readonly Address[],
): Promise<TapServer> {
  const taps = interfaces.map((): Tap | undefined => undefined);
  const server = createServer({ noDelay: true }, (socket) => {
    const tap = new Tap(socket);
    let iface = -1;
    // An error closes it, and the monitor connects again.
    socket.on('error', () => {});
    socket.on('close', () => taps[iface] === tap && (taps[iface] = undefined));
    socket.on('readable', () => {
      if (iface < 0) {
        const address = socket.read(ADDRESS_BYTES) as Buffer | null;
        if (address === null) return;
        if (address.length === ADDRESS_BYTES) iface = interfaces.indexOf(address.readUInt32BE());
        if (iface < 0) return void socket.destroy();
        taps[iface]?.socket.destroy();
        taps[iface] = tap;
      }
      while (socket.read(1) !== null) tap.mark();
    });
  });
  await once(server.listen(port, host), 'listening');
  server.on('error', (error) => log(`taps: ${error.message}`));
  return { taps, close: () => server.close() };
}
