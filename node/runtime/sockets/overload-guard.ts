// Protects a `node:dgram` socket from overload. When so much data arrives that the echoes among it would be late or
// lost, the guard discards the queued data and passes on only the control datagrams.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { clockMs, readIfAny } from '../../platform/system';
import { MAX_DATAGRAM_BYTES } from '../../wire/ip';

/** Approximately what the kernel charges to a socket's buffer for a datagram, in addition to its length. */
const OVERHEAD_BYTES = 768;
/** The guard checks the socket's queue after reading an eighth of the buffer, or this many bytes if that is less. */
const MAX_UNCHECKED_BYTES = 128 * 1024;
/** An overload has ended when nothing has been dropped for this long. */
const OVERLOAD_TIMEOUT_MS = 1000;
/** Shedding pauses after this many datagrams, so that the node can send its answers and do its other work. */
const SHED_PER_ITERATION = 512;
/** Node reads this many datagrams in one iteration of the event loop, unless the socket runs empty. */
const READS_PER_ITERATION = 32;
/** A queue shorter than this is never shed for being too slow. */
const MIN_LATE_BYTES = 512 * 1024;

export interface GuardedSocket {
  readonly carrier: string;
  readonly port: number;
  readonly bufferBytes: number;
  /** How long a datagram may wait in the socket. */
  readonly maxWaitMs: () => number;
  /**
   * Receives a datagram that is about to be discarded. Returns true if it was a control datagram and has been
   * delivered.
   */
  deliverIfControl(buffer: Buffer, length: number): boolean;
  onDrops(datagrams: number): void;
}

/**
 * After the kernel drops a datagram, a whole buffer is still left to read. So the guard always checks again, and counts
 * every drop.
 */
export class OverloadGuard {
  private uncheckedBytes = 0;
  private drops = 0;
  /** The overload lasts until this time. */
  private overloadEndMs = 0;
  private reads = 0;
  /** A position in a long queue: how many bytes are ahead of it, and by when they should have been read. */
  private mark: { bytes: number; readonly dueMs: number } | undefined;
  private isCounting = false;
  private isShedding = false;
  private buffer: Buffer | undefined;
  private inode: number | undefined;
  private descriptor: number | undefined;
  private readonly socketLine: RegExp;

  constructor(private readonly socket: GuardedSocket) {
    const address = Buffer.from(socket.carrier.split('.').map(Number)).reverse().toString('hex');
    const local = `${address}:${socket.port.toString(16).padStart(4, '0')}`;
    // In /proc/net/udp, the fields after the local address include rx_queue, inode and drops.
    this.socketLine = new RegExp(`: ${local} \\S+ \\S+ \\w+:(\\w+)(?: +\\S+){4} +(\\d+) .* (\\d+) *$`, 'im');
  }

  afterRead(length: number): void {
    const { bufferBytes } = this.socket;
    if (!this.isCounting) setImmediate(this.onIterationEnd);
    this.isCounting = true;
    this.reads++;
    this.uncheckedBytes += length + OVERHEAD_BYTES;
    if (this.uncheckedBytes < Math.min(bufferBytes / 8, MAX_UNCHECKED_BYTES)) return;
    const queuedBytes = this.checkQueue();
    const isLate = this.isLate(this.uncheckedBytes, queuedBytes);
    const isOverflowing = queuedBytes > bufferBytes / 2 && clockMs() < this.overloadEndMs;
    this.uncheckedBytes = 0;
    if (!this.isShedding && (isOverflowing || isLate)) this.shed();
  }

  private isLate(readBytes: number, queuedBytes: number): boolean {
    if (queuedBytes < MIN_LATE_BYTES) this.mark = undefined;
    else if (this.mark && (this.mark.bytes -= readBytes) > 0) return clockMs() > this.mark.dueMs;
    else this.mark = { bytes: queuedBytes, dueMs: clockMs() + this.socket.maxWaitMs() };
    return false;
  }

  /**
   * Removes the mark once the socket has run empty. The kernel deducts the bytes that were read only after a delay, so
   * the mark could otherwise outlast its queue.
   */
  private readonly onIterationEnd = (): void => {
    this.isCounting = this.reads >= READS_PER_ITERATION;
    this.reads = 0;
    if (this.isCounting) setImmediate(this.onIterationEnd);
    else this.mark = undefined;
  };

  /**
   * Counts the datagrams that the kernel has dropped, and returns the number of queued bytes. If the kernel does not
   * report them, the guard does nothing.
   */
  private checkQueue(): number {
    const [, queued, inode, drops] = this.socketLine.exec(readSocketTable()) ?? [];
    if (queued === undefined) return 0;
    const dropped = (Number(drops) - this.drops) >>> 0;
    [this.drops, this.inode] = [Number(drops), Number(inode)];
    this.socket.onDrops(dropped);
    if (dropped > 0) this.overloadEndMs = clockMs() + OVERLOAD_TIMEOUT_MS;
    return parseInt(queued, 16);
  }

  /**
   * Reads directly from the descriptor, because `node:dgram` needs as long to deliver one datagram as a sender needs to
   * send the next.
   */
  private shed(): void {
    const descriptor = (this.descriptor ??= this.inode && descriptorOf(this.inode));
    if (!descriptor) return;
    const buffer = (this.buffer ??= Buffer.allocUnsafe(MAX_DATAGRAM_BYTES));
    let dropped = 0;
    let length: number | undefined;
    for (let count = 0; count < SHED_PER_ITERATION; count++) {
      length = readIfAny(descriptor, buffer);
      if (length === undefined) break;
      if (!this.socket.deliverIfControl(buffer, length)) dropped++;
    }
    this.socket.onDrops(dropped);
    this.mark = undefined;
    this.overloadEndMs = clockMs() + OVERLOAD_TIMEOUT_MS;
    this.isShedding = length !== undefined;
    if (this.isShedding) setImmediate(() => this.shed());
    else this.checkQueue();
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
