// The node's side of a capture. The monitor connects by TCP on the management net, and sends the address of an
// interface. Each further byte that it sends is a request for a mark. The tap lasts as long as the connection.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { log } from '../platform/system';
import type { Address } from '../wire/address';
import { emitRecord, type CapturedPacket } from '../wire/tap';

const ADDRESS_BYTES = 4;
/** While more than this many bytes are waiting to be sent, datagrams are counted instead of copied. */
export const MAX_BACKLOG_BYTES = 1 << 20;

export class Tap {
  private missed = 0;

  constructor(readonly socket: Socket) {
    socket.on('drain', () => this.reportMissed());
  }

  /** Sends the monitor a copy of a datagram. This never blocks. */
  copy(packet: CapturedPacket): void {
    const { socket } = this;
    if (socket.writableLength > MAX_BACKLOG_BYTES) return void this.missed++;
    // Everything that arrives in one iteration of the event loop goes into one write.
    if (socket.writableCorked === 0) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    socket.write(emitRecord({ kind: 'datagram', ...packet }));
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
  /** One entry for each interface. It is undefined while nobody captures that interface's net. */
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
    // An error closes the socket, and the monitor then connects again.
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
