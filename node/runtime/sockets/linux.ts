// Linux's UDP calls and their structures, which are laid out alike on x64 and arm64.
import { closeSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { loadLibc, type Libc } from '../../platform/libc';
import { BUFFER_BYTES } from '../../platform/system';
import { INSTRUCTION_BYTES } from './control';

/** The most datagrams in one call. */
export const BATCH = 64;
/** Room for any UDP payload, of which only what is written takes memory. No power of two, or the slots would share cache lines. */
export const SLOT_BYTES = 0x10000 + 192;

// From socket.h, sock_diag.h and errno.h.
const AF_INET = 2;
const SOCK_DGRAM_NONBLOCK_CLOEXEC = 0x2 | 0x800 | 0x80000;
const SOL_SOCKET = 1;
const SO = { SNDBUF: 7, RCVBUF: 8, REUSEPORT: 15, ATTACH_REUSEPORT_CBPF: 51, MEMINFO: 55 } as const;
const SK_MEMINFO_DROPS = 8;
const EAGAIN = 11;

/** Sizes and places, in words of 32 bits, in `mmsghdr`, `iovec` and `sockaddr_in`. */
const HEADER = { words: 16, name: 0, nameBytes: 2, vector: 4, vectors: 6, length: 14 } as const;
const VECTOR = { words: 4, base: 0, length: 2 } as const;
const NAME = { words: 4, family: 0, address: 1 } as const;
const VECTORS_AT = BATCH * HEADER.words;
const NAMES_AT = VECTORS_AT + BATCH * VECTOR.words;
const WORDS = NAMES_AT + BATCH * NAME.words;

/** An address on a bridge, as the word that a `sockaddr_in` holds. */
export const wordOf = (carrier: string): number => Buffer.from(carrier.split('.').map(Number)).readInt32LE();
const familyAndPort = (port: number): number => AF_INET | ((port >> 8) << 16) | (port << 24);

/** The headers of one call. Each points at the slot of its own number until `set` says otherwise. */
export class Messages {
  readonly words = new Int32Array(WORDS);
  /** The address of each slot, as two words. */
  private readonly slots = new Int32Array(2 * BATCH);

  constructor({ addressOf }: Libc, memory: ArrayBuffer, port: number) {
    const { words } = this;
    const pointers = new BigUint64Array(words.buffer);
    const slots = new BigUint64Array(this.slots.buffer);
    const [start, base] = [addressOf(words.buffer), addressOf(memory)];
    for (let index = 0; index < BATCH; index++) {
      const header = index * HEADER.words;
      const vector = VECTORS_AT + index * VECTOR.words;
      const name = NAMES_AT + index * NAME.words;
      pointers[(header + HEADER.name) / 2] = start + BigInt(4 * name);
      words[header + HEADER.nameBytes] = 4 * NAME.words;
      pointers[(header + HEADER.vector) / 2] = start + BigInt(4 * vector);
      words[header + HEADER.vectors] = 1;
      pointers[(vector + VECTOR.base) / 2] = slots[index] = base + BigInt(index * SLOT_BYTES);
      words[vector + VECTOR.length] = SLOT_BYTES;
      words[name + NAME.family] = familyAndPort(port);
    }
  }

  /** Of a datagram that was received. */
  lengthOf(index: number): number {
    return this.words[index * HEADER.words + HEADER.length] ?? 0;
  }

  peerOf(index: number): number {
    return this.words[NAMES_AT + index * NAME.words + NAME.address] ?? 0;
  }

  /** Makes one the sending of a slot's datagram to a peer. */
  set(index: number, slot: number, length: number, peer: number): void {
    const { words, slots } = this;
    const vector = VECTORS_AT + index * VECTOR.words;
    words[vector + VECTOR.base] = slots[2 * slot] ?? 0;
    words[vector + VECTOR.base + 1] = slots[2 * slot + 1] ?? 0;
    words[vector + VECTOR.length] = length;
    words[NAMES_AT + index * NAME.words + NAME.address] = peer;
  }

  /** The headers from that one on. */
  from(index: number): Int32Array {
    return index === 0 ? this.words : this.words.subarray(index * HEADER.words);
  }
}

const PROTOTYPES = {
  socket: 'int socket(int, int, int)',
  bind: 'int bind(int, void *, unsigned int)',
  setsockopt: 'int setsockopt(int, int, int, void *, unsigned int)',
  getsockopt: 'int getsockopt(int, int, int, void *, void *)',
  recvmmsg: 'int recvmmsg(int, void *, unsigned int, int, void *)',
  sendmmsg: 'int sendmmsg(int, void *, unsigned int, int)',
  sendto: 'long sendto(int, void *, size_t, int, void *, unsigned int)',
} as const;
type Call = keyof typeof PROTOTYPES;

/** Sockets on one port, by their descriptors. The constructor throws where the calls cannot be had. */
export class Linux {
  readonly libc: Libc;
  private readonly calls: Record<Call, (...args: unknown[]) => number>;
  private readonly opened: number[] = [];
  private readonly name = new Int32Array(NAME.words);
  private readonly memoryInfo = new Int32Array(SK_MEMINFO_DROPS + 1);
  private readonly memoryInfoBytes = Int32Array.of(this.memoryInfo.byteLength);

  constructor(port: number) {
    if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch))
      throw new Error('they need Linux on x64 or arm64');
    const libc = (this.libc = loadLibc());
    const declared = Object.entries(PROTOTYPES).map(([call, prototype]) => [call, libc.declare(prototype)]);
    this.calls = Object.fromEntries(declared) as typeof this.calls;
    this.name[NAME.family] = familyAndPort(port);
  }

  /** Two sockets on one address. The kernel gives each datagram to the one whose number the program returns. */
  openPair(address: number, program: ArrayBuffer): readonly [number, number] {
    const pair = [this.open(address), this.open(address)] as const;
    const filter = BigUint64Array.of(
      BigInt(program.byteLength / INSTRUCTION_BYTES),
      this.libc.addressOf(program),
    );
    const [first] = pair;
    this.must('setsockopt', first, SOL_SOCKET, SO.ATTACH_REUSEPORT_CBPF, filter, filter.byteLength);
    // A sandbox may refuse any of these, and now is the time to learn that.
    this.must('recvmmsg', first, null, 0, 0, null);
    this.must('sendmmsg', first, null, 0, 0);
    this.must('getsockopt', first, SOL_SOCKET, SO.MEMINFO, this.memoryInfo, this.memoryInfoBytes);
    return pair;
  }

  closeAll(): void {
    for (const socket of this.opened.splice(0)) closeSync(socket);
  }

  /** How many it has read. */
  receive(socket: number, into: Messages): number {
    return Math.max(0, this.calls.recvmmsg(socket, into.words, BATCH, 0, null));
  }

  /** How many of them are gone, sent or rejected, before the socket had no more room. */
  sendAll(socket: number, messages: Messages, count: number): number {
    let gone = 0;
    while (gone < count) {
      const sent = this.calls.sendmmsg(socket, messages.from(gone), count - gone, 0);
      if (sent < 0 && this.libc.errno() === EAGAIN) break;
      gone += Math.max(1, sent);
    }
    return gone;
  }

  /** False if the socket has no room. */
  send(socket: number, bytes: Buffer, peer: number): boolean {
    const { name } = this;
    name[NAME.address] = peer;
    const sent = this.calls.sendto(socket, bytes, bytes.length, 0, name, name.byteLength);
    return sent >= 0 || this.libc.errno() !== EAGAIN;
  }

  /** The datagrams that the kernel has dropped at the socket, as a signed word that wraps. */
  dropsAt(socket: number): number {
    this.calls.getsockopt(socket, SOL_SOCKET, SO.MEMINFO, this.memoryInfo, this.memoryInfoBytes);
    return this.memoryInfo[SK_MEMINFO_DROPS] ?? 0;
  }

  private open(address: number): number {
    const socket = this.must('socket', AF_INET, SOCK_DGRAM_NONBLOCK_CLOEXEC, 0);
    this.opened.push(socket);
    const set = (option: number, value: number): number =>
      this.must('setsockopt', socket, SOL_SOCKET, option, Int32Array.of(value), 4);
    set(SO.REUSEPORT, 1);
    set(SO.RCVBUF, BUFFER_BYTES);
    set(SO.SNDBUF, BUFFER_BYTES);
    this.name[NAME.address] = address;
    this.must('bind', socket, this.name, this.name.byteLength);
    return socket;
  }

  private must(call: Call, ...args: unknown[]): number {
    const result = this.calls[call](...args);
    if (result < 0) throw new Error(`${call} fails with ${getSystemErrorName(-this.libc.errno())}`);
    return result;
  }
}
