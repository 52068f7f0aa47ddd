// Linux's UDP system calls and their structures, which have the same layout on x64 and arm64.
import { closeSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { loadLibc, type Libc } from '../../platform/libc';
import { BUFFER_BYTES } from '../../platform/system';
import { INSTRUCTION_BYTES } from './control';

/** The maximum number of datagrams in one system call. */
export const BATCH = 64;
/**
 * Large enough for any UDP payload. Only the pages that are written use memory. The size is not a power of two, because
 * the slots would then compete for the same cache lines.
 */
export const SLOT_BYTES = 0x10000 + 192;

// From socket.h, sock_diag.h and errno.h.
const AF_INET = 2;
const SOCK_DGRAM_NONBLOCK_CLOEXEC = 0x2 | 0x800 | 0x80000;
const SOL_SOCKET = 1;
const SO = { SNDBUF: 7, RCVBUF: 8, REUSEPORT: 15, ATTACH_REUSEPORT_CBPF: 51, MEMINFO: 55 } as const;
const SK_MEMINFO_DROPS = 8;
const EAGAIN = 11;

/** Sizes and offsets in `mmsghdr`, `iovec` and `sockaddr_in`, in 32-bit words. */
const HEADER = { words: 16, name: 0, nameBytes: 2, vector: 4, vectors: 6, length: 14 } as const;
const VECTOR = { words: 4, base: 0, length: 2 } as const;
const NAME = { words: 4, family: 0, address: 1 } as const;
const VECTORS_AT = BATCH * HEADER.words;
const NAMES_AT = VECTORS_AT + BATCH * VECTOR.words;
const WORDS = NAMES_AT + BATCH * NAME.words;

/** Converts a dotted UDP address to the 32-bit word in a `sockaddr_in`. */
export const addressWord = (carrier: string): number =>
  Buffer.from(carrier.split('.').map(Number)).readInt32LE();
const familyAndPort = (port: number): number => AF_INET | ((port >> 8) << 16) | (port << 24);

/** The message headers of one `recvmmsg` or `sendmmsg` call. Header n points to slot n until `set` changes it. */
export class MessageHeaders {
  readonly words = new Int32Array(WORDS);
  /** The memory address of each slot, as two words. */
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

  /** The length of a received datagram. */
  lengthOf(index: number): number {
    return this.words[index * HEADER.words + HEADER.length] ?? 0;
  }

  peerOf(index: number): number {
    return this.words[NAMES_AT + index * NAME.words + NAME.address] ?? 0;
  }

  /** Prepares a header to send the datagram in a slot to a peer. */
  set(index: number, slot: number, length: number, peer: number): void {
    const { words, slots } = this;
    const vector = VECTORS_AT + index * VECTOR.words;
    words[vector + VECTOR.base] = slots[2 * slot] ?? 0;
    words[vector + VECTOR.base + 1] = slots[2 * slot + 1] ?? 0;
    words[vector + VECTOR.length] = length;
    words[NAMES_AT + index * NAME.words + NAME.address] = peer;
  }

  /** The headers from that index on. */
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

/** System calls on UDP sockets that share one port. The constructor throws if the calls are not available. */
export class LinuxUdp {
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

  /**
   * Opens two sockets on one address. The kernel delivers each datagram to the socket whose index the BPF program
   * returns.
   */
  openPair(address: number, program: ArrayBuffer): readonly [number, number] {
    const pair = [this.open(address), this.open(address)] as const;
    const filter = BigUint64Array.of(
      BigInt(program.byteLength / INSTRUCTION_BYTES),
      this.libc.addressOf(program),
    );
    const [first] = pair;
    this.callOrThrow('setsockopt', first, SOL_SOCKET, SO.ATTACH_REUSEPORT_CBPF, filter, filter.byteLength);
    // A sandbox may forbid any of these calls. Trying them here lets the node fall back to `node:dgram`.
    this.callOrThrow('recvmmsg', first, null, 0, 0, null);
    this.callOrThrow('sendmmsg', first, null, 0, 0);
    this.callOrThrow('getsockopt', first, SOL_SOCKET, SO.MEMINFO, this.memoryInfo, this.memoryInfoBytes);
    return pair;
  }

  closeAll(): void {
    for (const socket of this.opened.splice(0)) closeSync(socket);
  }

  /** Returns the number of datagrams that were read. */
  receive(socket: number, into: MessageHeaders): number {
    return Math.max(0, this.calls.recvmmsg(socket, into.words, BATCH, 0, null));
  }

  /** Returns how many datagrams the kernel sent or rejected before the socket's buffer was full. */
  sendAll(socket: number, messages: MessageHeaders, count: number): number {
    let handled = 0;
    while (handled < count) {
      const sent = this.calls.sendmmsg(socket, messages.from(handled), count - handled, 0);
      if (sent < 0 && this.libc.errno() === EAGAIN) break;
      handled += Math.max(1, sent);
    }
    return handled;
  }

  /** Returns false if the socket's buffer is full. */
  send(socket: number, bytes: Buffer, peer: number): boolean {
    const { name } = this;
    name[NAME.address] = peer;
    const sent = this.calls.sendto(socket, bytes, bytes.length, 0, name, name.byteLength);
    return sent >= 0 || this.libc.errno() !== EAGAIN;
  }

  /** The number of datagrams that the kernel has dropped at the socket, as a signed 32-bit number that wraps around. */
  dropsAt(socket: number): number {
    this.calls.getsockopt(socket, SOL_SOCKET, SO.MEMINFO, this.memoryInfo, this.memoryInfoBytes);
    return this.memoryInfo[SK_MEMINFO_DROPS] ?? 0;
  }

  private open(address: number): number {
    const socket = this.callOrThrow('socket', AF_INET, SOCK_DGRAM_NONBLOCK_CLOEXEC, 0);
    this.opened.push(socket);
    const set = (option: number, value: number): number =>
      this.callOrThrow('setsockopt', socket, SOL_SOCKET, option, Int32Array.of(value), 4);
    set(SO.REUSEPORT, 1);
    set(SO.RCVBUF, BUFFER_BYTES);
    set(SO.SNDBUF, BUFFER_BYTES);
    this.name[NAME.address] = address;
    this.callOrThrow('bind', socket, this.name, this.name.byteLength);
    return socket;
  }

  private callOrThrow(call: Call, ...args: unknown[]): number {
    const result = this.calls[call](...args);
    if (result < 0) throw new Error(`${call} fails with ${getSystemErrorName(-this.libc.errno())}`);
    return result;
  }
}
