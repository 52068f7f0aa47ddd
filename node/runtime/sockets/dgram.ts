// Sockets of `node:dgram`, which work wherever Node does. Data shares its socket with echoes, so that under an
// overload it has to be read and shed faster than it comes.
import { readFileSync } from 'node:fs';
import { itemAt } from '../../engine';
import { bindUdp, clockMs, sendUdp } from '../system';
import { isControl } from './control';
import type { Intake, Sockets, Wiring } from './sockets';

/** About what the kernel charges to a socket's buffer for a datagram, beyond its length. */
const OVERHEAD_BYTES = 768;
/** The kernel is asked each time that an eighth of the buffer has been read, or this much if that is less. */
const MAX_UNSEEN_BYTES = 128 * 1024;
/** An overload is over when nothing has been dropped for so long. */
const CALM_MS = 1000;

/** Watches how full a socket is. After any drop a whole buffer is left to read, so none goes unseen. */
class Gauge {
  /** Whether data is to be dropped: the buffer has lately overflowed, and is over half full. */
  isShedding = false;
  private unseenBytes = 0;
  private drops = 0;
  private calmMs = 0;
  private readonly line: RegExp;

  constructor(
    carrier: string,
    port: number,
    private readonly bufferBytes: number,
    private readonly onDrops: (datagrams: number) => void,
  ) {
    const address = Buffer.from(carrier.split('.').map(Number)).reverse().toString('hex');
    const local = `${address}:${port.toString(16).padStart(4, '0')}`;
    // Its local address; three fields on, rx_queue; and last, drops.
    this.line = new RegExp(`: ${local} \\S+ \\S+ \\w+:(\\w+) .* (\\d+) *$`, 'im');
  }

  onRead(length: number): void {
    this.unseenBytes += length + OVERHEAD_BYTES;
    if (this.unseenBytes < Math.min(this.bufferBytes / 8, MAX_UNSEEN_BYTES)) return;
    this.unseenBytes = 0;
    const [, queued = '0', drops = this.drops] = this.line.exec(readSocketTable()) ?? [];
    const dropped = (Number(drops) - this.drops) >>> 0;
    this.drops = Number(drops);
    this.onDrops(dropped);
    if (dropped > 0 || this.isShedding) this.calmMs = clockMs() + CALM_MS;
    this.isShedding = clockMs() < this.calmMs && parseInt(queued, 16) > this.bufferBytes / 2;
  }
}

function readSocketTable(): string {
  try {
    return readFileSync('/proc/net/udp', 'latin1');
  } catch {
    // Without it, what overflows goes uncounted.
    return '';
  }
}

export async function openDgram(
  { port, addresses, carriers, carrierOf }: Wiring,
  intake: Intake,
): Promise<Sockets> {
  const senders = new Map([...carriers].map(([address, udp]) => [udp, address]));
  const sockets = await Promise.all(
    addresses.map(async (own, iface) => {
      const socket = await bindUdp(carrierOf(own), port);
      const gauge = new Gauge(carrierOf(own), port, socket.getRecvBufferSize(), (datagrams) =>
        intake.drop(iface, datagrams),
      );
      return socket.on('message', (bytes, { address }) => {
        gauge.onRead(bytes.length);
        if (gauge.isShedding && !isControl(bytes, own)) intake.drop(iface, 1);
        else intake.receive(iface, senders.get(address) ?? 0, bytes);
        intake.done();
      });
    }),
  );
  return {
    send: (iface, to, bytes) => sendUdp(itemAt(sockets, iface), bytes, carrierOf(to), port),
    // Node gives nothing back.
    clear: () => undefined,
  };
}
