// Sockets that read and send many datagrams in one system call. Each interface has two: one for data, and one for the
// control datagrams that control.ts selects. So an overload of data never causes the loss of a control datagram.
import Denque from 'denque';
import { itemAt } from '../../base/arrays';
import { MAX_SEND_QUEUE } from '../../platform/system';
import type { Address } from '../../wire/address';
import { controlProgram, isControl } from './control';
import { addressWord, BATCH, LinuxUdp, MessageHeaders, SLOT_BYTES } from './linux';
import type { SocketListener, SocketOptions, Sockets } from './sockets';

/** Reading from one socket pauses after this many batches, so that the other sockets and the timers can run. */
const BATCHES_PER_ITERATION = 4;

/**
 * The memory that every socket reads into, and that the fast path sends from. It has one slot for each datagram of a
 * batch.
 */
class Slots {
  readonly memory = new ArrayBuffer(BATCH * SLOT_BYTES);
  readonly view = new DataView(this.memory);
  private readonly bytes = Buffer.from(this.memory);

  copy(slot: number, length: number): Buffer {
    const copy = Buffer.allocUnsafe(length);
    this.bytes.copy(copy, 0, slot * SLOT_BYTES, slot * SLOT_BYTES + length);
    return copy;
  }
}

/** One socket. Datagrams leave in the order in which they were passed to it. */
class Socket {
  private readonly watchWritable: (wanted: boolean) => void;
  /** The datagrams that did not fit in the kernel's send buffer. */
  private readonly backlog = new Denque<{ readonly bytes: Buffer; readonly peer: number }>();
  /** The headers of the next `sendmmsg` call. They are created on first use, because most sockets never need them. */
  private sendHeaders: MessageHeaders | undefined;
  /** The slot of each datagram in that call. */
  private readonly batchSlots: number[] = [];
  private count = 0;
  private drops = 0;

  constructor(
    private readonly owner: BatchedSockets,
    readonly descriptor: number,
    readonly iface: number,
  ) {
    this.watchWritable = owner.linux.libc.watch(descriptor, () => {
      if (this.hasBacklog) this.sendBacklog();
      owner.read(this);
    }).setWritable;
  }

  get hasBacklog(): boolean {
    return !this.backlog.isEmpty();
  }

  /** Sends the datagram in a slot at the next `flush`, which must happen before the next read overwrites the slots. */
  addToBatch(slot: number, length: number, peer: number): void {
    (this.sendHeaders ??= this.owner.createHeaders()).set(this.count, slot, length, peer);
    this.batchSlots[this.count++] = slot;
  }

  flush(): void {
    const { sendHeaders, count, owner } = this;
    if (sendHeaders === undefined || count === 0) return;
    this.count = 0;
    const handled = this.hasBacklog ? 0 : owner.linux.sendAll(this.descriptor, sendHeaders, count);
    for (let index = handled; index < count; index++)
      this.addToBacklog(owner.copyOf(itemAt(this.batchSlots, index)), sendHeaders.peerOf(index));
  }

  send(bytes: Buffer, peer: number): boolean {
    this.flush();
    if (this.backlog.length >= MAX_SEND_QUEUE) return false;
    if (this.hasBacklog || !this.owner.linux.send(this.descriptor, bytes, peer))
      this.addToBacklog(bytes, peer);
    return true;
  }

  clear(): void {
    if (this.hasBacklog) this.watchWritable(false);
    this.backlog.clear();
  }

  /** Returns how many datagrams the kernel has dropped since the previous call. */
  takeDrops(): number {
    const before = this.drops;
    this.drops = this.owner.linux.dropsAt(this.descriptor);
    return (this.drops - before) >>> 0;
  }

  private addToBacklog(bytes: Buffer, peer: number): void {
    if (this.backlog.push({ bytes, peer }) === 1) this.watchWritable(true);
  }

  private sendBacklog(): void {
    for (let next = this.backlog.peekFront(); next; next = this.backlog.peekFront()) {
      if (!this.owner.linux.send(this.descriptor, next.bytes, next.peer)) return;
      this.backlog.shift();
    }
    this.watchWritable(false);
  }
}

const hasBacklog = (socket: Socket): boolean => socket.hasBacklog;

/** If this machine does not support batched sockets, the constructor throws and leaves nothing open. */
export class BatchedSockets implements Sockets {
  readonly linux: LinuxUdp;
  private readonly slots = new Slots();
  private readonly receiveHeaders: MessageHeaders;
  /** One socket of each kind for each interface. */
  private readonly data: readonly Socket[];
  private readonly control: readonly Socket[];
  /** For each catenet address, the UDP address as a `sockaddr_in` word. `senders` is the reverse. */
  private readonly peers = new Map<Address, number>();
  private readonly senders = new Map<number, Address>();

  constructor(
    private readonly options: SocketOptions,
    private readonly listener: SocketListener,
  ) {
    const linux = (this.linux = new LinuxUdp(options.port));
    this.receiveHeaders = this.createHeaders();
    for (const [address, carrier] of options.carriers) {
      this.peers.set(address, addressWord(carrier));
      this.senders.set(addressWord(carrier), address);
    }
    try {
      const pairs = options.addresses.map((own, iface) =>
        linux.openPair(this.peerOf(own), controlProgram(itemAt(options.prefixes, iface))),
      );
      this.data = pairs.map(([data], iface) => new Socket(this, data, iface));
      this.control = pairs.map(([, control], iface) => new Socket(this, control, iface));
    } catch (error) {
      linux.closeAll();
      throw error;
    }
  }

  readonly send = (iface: number, to: Address, bytes: Buffer): boolean => {
    const sockets = isControl(bytes, itemAt(this.options.prefixes, iface)) ? this.control : this.data;
    return itemAt(sockets, iface).send(bytes, this.peerOf(to));
  };

  clear(): void {
    for (const socket of [...this.data, ...this.control]) socket.clear();
  }

  createHeaders(): MessageHeaders {
    return new MessageHeaders(this.linux.libc, this.slots.memory, this.options.port);
  }

  /** Copies a datagram of the current batch. */
  copyOf(slot: number): Buffer {
    return this.slots.copy(slot, this.receiveHeaders.lengthOf(slot));
  }

  read(socket: Socket): void {
    let total = 0;
    for (let count = BATCH; count === BATCH && total < BATCHES_PER_ITERATION * BATCH; total += count) {
      count = this.linux.receive(socket.descriptor, this.receiveHeaders);
      this.dispatch(socket.iface, count);
    }
    // A socket that contained only one datagram was not full, and so cannot have dropped any.
    if (total > 1) this.listener.drop(socket.iface, socket.takeDrops());
    this.listener.onBatchEnd();
  }

  private dispatch(iface: number, count: number): void {
    const { receiveHeaders, listener, data } = this;
    const { view } = this.slots;
    // Only the general path can count a datagram that a full socket refuses.
    const fast = data.some(hasBacklog) ? undefined : listener.fastPath(iface);
    for (let slot = 0; slot < count; slot++) {
      const length = receiveHeaders.lengthOf(slot);
      const exit = fast?.forward(iface, view, slot * SLOT_BYTES, length);
      if (exit) {
        itemAt(data, exit.iface).addToBatch(slot, length, this.peerOf(exit.to));
      } else {
        fast?.flushCounters();
        listener.receive(iface, this.senders.get(receiveHeaders.peerOf(slot)) ?? 0, this.copyOf(slot));
      }
    }
    fast?.flushCounters();
    for (const socket of data) socket.flush();
  }

  private peerOf(address: Address): number {
    // `carrierOf` throws for an unknown address.
    return this.peers.get(address) ?? addressWord(this.options.carrierOf(address));
  }
}
