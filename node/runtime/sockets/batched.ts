// Sockets that read and send many datagrams in a call. Each interface has two: one for data, and one for what
// `control.ts` picks out, so that the one is never lost for the other's sake.
import Denque from 'denque';
import { itemAt } from '../../base/arrays';
import { MAX_SEND_QUEUE } from '../../platform/system';
import type { Address } from '../../wire/address';
import { controlProgram, isControl } from './control';
import { BATCH, Linux, Messages, SLOT_BYTES, wordOf } from './linux';
import type { Intake, Sockets, Wiring } from './sockets';

/** After so many batches from one socket, the other sockets and the timers have their turn. */
const BATCHES_A_TURN = 4;

/** The slots that every socket reads into, and that the fast path sends from. */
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

/** One socket. What it is given to send leaves in that order. */
class Socket {
  private readonly watchWritable: (wanted: boolean) => void;
  /** What the kernel had no room for. */
  private readonly backlog = new Denque<{ readonly bytes: Buffer; readonly peer: number }>();
  /** The next `sendmmsg`, which few sockets ever make, and the slot of each datagram in it. */
  private outbox: Messages | undefined;
  private readonly posted: number[] = [];
  private count = 0;
  private drops = 0;

  constructor(
    private readonly owner: BatchedSockets,
    readonly descriptor: number,
    readonly iface: number,
  ) {
    this.watchWritable = owner.linux.libc.watch(descriptor, () => {
      if (this.isBehind) this.catchUp();
      owner.read(this);
    });
  }

  get isBehind(): boolean {
    return !this.backlog.isEmpty();
  }

  /** Sends a slot's datagram at the next `flush`, which has to come before the slots are read into again. */
  post(slot: number, length: number, peer: number): void {
    (this.outbox ??= this.owner.createMessages()).set(this.count, slot, length, peer);
    this.posted[this.count++] = slot;
  }

  flush(): void {
    const { outbox, count, owner } = this;
    if (outbox === undefined || count === 0) return;
    this.count = 0;
    const gone = this.isBehind ? 0 : owner.linux.sendAll(this.descriptor, outbox, count);
    for (let index = gone; index < count; index++)
      this.keep(owner.copyOf(itemAt(this.posted, index)), outbox.peerOf(index));
  }

  send(bytes: Buffer, peer: number): boolean {
    this.flush();
    if (this.backlog.length >= MAX_SEND_QUEUE) return false;
    if (this.isBehind || !this.owner.linux.send(this.descriptor, bytes, peer)) this.keep(bytes, peer);
    return true;
  }

  clear(): void {
    if (this.isBehind) this.watchWritable(false);
    this.backlog.clear();
  }

  /** Those that the kernel has dropped since it was last asked. */
  takeDrops(): number {
    const before = this.drops;
    this.drops = this.owner.linux.dropsAt(this.descriptor);
    return (this.drops - before) >>> 0;
  }

  private keep(bytes: Buffer, peer: number): void {
    if (this.backlog.push({ bytes, peer }) === 1) this.watchWritable(true);
  }

  private catchUp(): void {
    for (let next = this.backlog.peekFront(); next; next = this.backlog.peekFront()) {
      if (!this.owner.linux.send(this.descriptor, next.bytes, next.peer)) return;
      this.backlog.shift();
    }
    this.watchWritable(false);
  }
}

const isBehind = (socket: Socket): boolean => socket.isBehind;

/** The constructor throws, and leaves nothing open, where this machine cannot have them. */
export class BatchedSockets implements Sockets {
  readonly linux: Linux;
  private readonly slots = new Slots();
  private readonly inbox: Messages;
  /** By interface. */
  private readonly data: readonly Socket[];
  private readonly control: readonly Socket[];
  /** Between a station's address, signed, and its carrier's word. */
  private readonly peers = new Map<number, number>();
  private readonly senders = new Map<number, Address>();

  constructor(
    private readonly wiring: Wiring,
    private readonly intake: Intake,
  ) {
    const linux = (this.linux = new Linux(wiring.port));
    this.inbox = this.createMessages();
    for (const [address, carrier] of wiring.carriers) {
      this.peers.set(address | 0, wordOf(carrier));
      this.senders.set(wordOf(carrier), address);
    }
    try {
      const pairs = wiring.addresses.map((own) => linux.openPair(this.peerOf(own | 0), controlProgram(own)));
      this.data = pairs.map(([data], iface) => new Socket(this, data, iface));
      this.control = pairs.map(([, control], iface) => new Socket(this, control, iface));
    } catch (error) {
      linux.closeAll();
      throw error;
    }
  }

  readonly send = (iface: number, to: Address, bytes: Buffer): boolean => {
    const sockets = isControl(bytes, itemAt(this.wiring.addresses, iface)) ? this.control : this.data;
    return itemAt(sockets, iface).send(bytes, this.peerOf(to | 0));
  };

  clear(): void {
    for (const socket of [...this.data, ...this.control]) socket.clear();
  }

  createMessages(): Messages {
    return new Messages(this.linux.libc, this.slots.memory, this.wiring.port);
  }

  /** Of a datagram in the batch at hand. */
  copyOf(slot: number): Buffer {
    return this.slots.copy(slot, this.inbox.lengthOf(slot));
  }

  read(socket: Socket): void {
    let total = 0;
    for (let count = BATCH; count === BATCH && total < BATCHES_A_TURN * BATCH; total += count) {
      count = this.linux.receive(socket.descriptor, this.inbox);
      this.dispatch(socket.iface, count);
    }
    // A socket that held only one was not full.
    if (total > 1) this.intake.drop(socket.iface, socket.takeDrops());
    this.intake.done();
  }

  private dispatch(iface: number, count: number): void {
    const { inbox, intake, data } = this;
    const { view } = this.slots;
    // Only the general path can hear that a socket has no room.
    const fast = data.some(isBehind) ? undefined : intake.fastPath(iface);
    for (let slot = 0; slot < count; slot++) {
      const length = inbox.lengthOf(slot);
      const exit = fast?.take(iface, view, slot * SLOT_BYTES, length);
      if (exit) {
        itemAt(data, exit.iface).post(slot, length, this.peerOf(exit.to));
      } else {
        fast?.settle();
        intake.receive(iface, this.senders.get(inbox.peerOf(slot)) ?? 0, this.copyOf(slot));
      }
    }
    fast?.settle();
    for (const socket of data) socket.flush();
  }

  private peerOf(signed: number): number {
    // `carrierOf` throws for an address that it lacks.
    return this.peers.get(signed) ?? wordOf(this.wiring.carrierOf(signed >>> 0));
  }
}
