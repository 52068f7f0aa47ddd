// Keeps a socket of `node:dgram` from so much data that the echoes among it are late or lost.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { clockMs, readIfAny } from '../../platform/system';
import { MAX_DATAGRAM_BYTES } from '../../wire/ip';

/** About what the kernel charges to a socket's buffer for a datagram, beyond its length. */
const OVERHEAD_BYTES = 768;
/** The kernel is asked each time that an eighth of the buffer has been read, or this much if that is less. */
const MAX_UNSEEN_BYTES = 128 * 1024;
/** An overload is over when nothing has been dropped for so long. */
const CALM_MS = 1000;
/** After so many, the answers to what was rescued can leave, and the node's other work has its turn. */
const SHED_A_TURN = 512;
/** Node reads so many datagrams in a turn of its loop, unless the socket runs empty. */
const READS_A_TURN = 32;
/** A shorter queue is never shed for the time that it takes. */
const MIN_LATE_BYTES = 512 * 1024;

export interface Guarded {
  readonly carrier: string;
  readonly port: number;
  readonly bufferBytes: number;
  /** How long a datagram may wait in the socket. */
  readonly patienceMs: () => number;
  /** Keeps what it wants of a datagram that is about to be shed, and says whether it did. */
  rescue(room: Buffer, length: number): boolean;
  onDrops(datagrams: number): void;
}

/** After any drop by the kernel a whole buffer is left to read, so none goes uncounted. */
export class Guard {
  private unseenBytes = 0;
  private drops = 0;
  private calmMs = 0;
  private reads = 0;
  /** A place in a long queue: what is still to be read before it, and by when. */
  private mark: { bytes: number; readonly dueMs: number } | undefined;
  private isCounting = false;
  private isShedding = false;
  private room: Buffer | undefined;
  private inode: number | undefined;
  private descriptor: number | undefined;
  private readonly line: RegExp;

  constructor(private readonly socket: Guarded) {
    const address = Buffer.from(socket.carrier.split('.').map(Number)).reverse().toString('hex');
    const local = `${address}:${socket.port.toString(16).padStart(4, '0')}`;
    // After the local address come rx_queue, inode and drops, among others.
    this.line = new RegExp(`: ${local} \\S+ \\S+ \\w+:(\\w+)(?: +\\S+){4} +(\\d+) .* (\\d+) *$`, 'im');
  }

  afterRead(length: number): void {
    const { bufferBytes } = this.socket;
    if (!this.isCounting) setImmediate(this.endTurn);
    this.isCounting = true;
    this.reads++;
    this.unseenBytes += length + OVERHEAD_BYTES;
    if (this.unseenBytes < Math.min(bufferBytes / 8, MAX_UNSEEN_BYTES)) return;
    const queuedBytes = this.look();
    const isLate = this.isLate(this.unseenBytes, queuedBytes);
    const isOverflowing = queuedBytes > bufferBytes / 2 && clockMs() < this.calmMs;
    this.unseenBytes = 0;
    if (!this.isShedding && (isOverflowing || isLate)) this.shed();
  }

  private isLate(readBytes: number, queuedBytes: number): boolean {
    if (queuedBytes < MIN_LATE_BYTES) this.mark = undefined;
    else if (this.mark && (this.mark.bytes -= readBytes) > 0) return clockMs() > this.mark.dueMs;
    else this.mark = { bytes: queuedBytes, dueMs: clockMs() + this.socket.patienceMs() };
    return false;
  }

  /** The kernel is slow to deduct what has been read, so a mark could outlast its queue. */
  private readonly endTurn = (): void => {
    this.isCounting = this.reads >= READS_A_TURN;
    this.reads = 0;
    if (this.isCounting) setImmediate(this.endTurn);
    else this.mark = undefined;
  };

  /** Counts what the kernel has dropped, and gives the bytes that wait. Where the kernel does not say, there is no guard. */
  private look(): number {
    const [, queued, inode, drops] = this.line.exec(readSocketTable()) ?? [];
    if (queued === undefined) return 0;
    const dropped = (Number(drops) - this.drops) >>> 0;
    [this.drops, this.inode] = [Number(drops), Number(inode)];
    this.socket.onDrops(dropped);
    if (dropped > 0) this.calmMs = clockMs() + CALM_MS;
    return parseInt(queued, 16);
  }

  /** Reads past `node:dgram`, which takes as long to hand a datagram over as a sender does to send the next. */
  private shed(): void {
    const descriptor = (this.descriptor ??= this.inode && descriptorOf(this.inode));
    if (!descriptor) return;
    const room = (this.room ??= Buffer.allocUnsafe(MAX_DATAGRAM_BYTES));
    let dropped = 0;
    let length: number | undefined;
    for (let count = 0; count < SHED_A_TURN; count++) {
      length = readIfAny(descriptor, room);
      if (length === undefined) break;
      if (!this.socket.rescue(room, length)) dropped++;
    }
    this.socket.onDrops(dropped);
    this.mark = undefined;
    this.calmMs = clockMs() + CALM_MS;
    this.isShedding = length !== undefined;
    if (this.isShedding) setImmediate(() => this.shed());
    else this.look();
  }
}

function readSocketTable(): string {
  try {
    return readFileSync('/proc/net/udp', 'latin1');
  } catch {
    return '';
  }
}

function descriptorOf(inode: number): number | undefined {
  const found = readdirSync('/proc/self/fd').find((name) => {
    const stats = statSync(`/proc/self/fd/${name}`, { throwIfNoEntry: false });
    return stats?.isSocket() && stats.ino === inode;
  });
  return found === undefined ? undefined : Number(found);
}
