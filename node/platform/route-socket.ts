// A route netlink socket, which both answers requests and announces changes. It belongs to the network namespace in
// which it was opened, whichever process uses it.
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { once } from '../base/lazy';
import {
  emitRequest,
  NETLINK_FLAG,
  NETLINK_TYPE,
  parseMessages,
  type NetlinkMessage,
  type NetlinkRequest,
} from '../wire/netlink';
import { loadLibc } from './libc';
import { BUFFER_BYTES } from './system';

// From Linux's socket.h and rtnetlink.h.
const AF_NETLINK = 16;
const SOCK_RAW_CLOEXEC = 0x80003;
const NETLINK_ROUTE = 0;
const SOL_SOCKET = 1;
const SO_RCVBUF = 8;
const MSG_DONTWAIT = 0x40;
const ADDRESS_BYTES = 12;
/** The groups of links, IPv4 addresses, IPv4 routes, IPv4 rules, IPv4 settings and nexthop objects. */
const GROUPS = 0x1 + 0x10 + 0x40 + 0x80 + 0x80_0000 + 0x8000_0000;
/** An answer is lost if notices fill the socket's buffer at that moment. */
const MAX_ATTEMPTS = 10;

const system = once(() => {
  const libc = loadLibc();
  return {
    errno: libc.errno,
    socket: libc.declare('int socket(int, int, int)'),
    bind: libc.declare('int bind(int, void *, int)'),
    getsockname: libc.declare('int getsockname(int, void *, void *)'),
    setsockopt: libc.declare('int setsockopt(int, int, int, void *, int)'),
    send: libc.declare('long send(int, void *, size_t, int)'),
    recv: libc.declare('long recv(int, void *, size_t, int)'),
    /** No message of the kernel is longer. */
    buffer: Buffer.alloc(1 << 16),
  };
});

function checked(result: number, call: string): number {
  if (result >= 0) return result;
  throw new Error(`${call} on a netlink socket fails with ${getSystemErrorName(-system().errno())}`);
}

/** Opens the socket in the network namespace of the calling thread. */
export const openRouteSocket = (): number =>
  checked(system().socket(AF_NETLINK, SOCK_RAW_CLOEXEC, NETLINK_ROUTE), 'socket');

export interface NoticeListener {
  /** The message's bytes are valid only during the call. */
  onNotice(message: NetlinkMessage): void;
  /** The socket's buffer was full, and the kernel has dropped notices. */
  onOverflow(): void;
}

export class RouteSocket {
  private readonly port: number;
  private sequenceNumber = 0;

  constructor(
    private readonly descriptor: number,
    private readonly listener: NoticeListener,
  ) {
    const { bind, getsockname, setsockopt } = system();
    const address = Buffer.alloc(ADDRESS_BYTES);
    address.writeUInt16LE(AF_NETLINK);
    address.writeUInt32LE(GROUPS, 8);
    checked(bind(descriptor, address, ADDRESS_BYTES), 'bind');
    checked(getsockname(descriptor, address, Int32Array.of(ADDRESS_BYTES)), 'getsockname');
    checked(setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, Int32Array.of(BUFFER_BYTES), 4), 'setsockopt');
    this.port = address.readUInt32LE(4);
  }

  /** Passes every notice that is waiting to the listener. */
  readNotices(): void {
    for (let messages = this.read(); messages; messages = this.read())
      for (const message of messages) if (message.port !== this.port) this.listener.onNotice(message);
  }

  /**
   * Returns what `parse` makes of each part of the answer, which is nothing if the kernel refuses to get one item. The
   * kernel answers within the system calls, so this never waits.
   */
  ask<T>(request: NetlinkRequest, parse: (body: Buffer) => T | undefined): T[] {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      this.sequenceNumber = (this.sequenceNumber + 1) >>> 0;
      const bytes = emitRequest(request, this.sequenceNumber);
      checked(system().send(this.descriptor, bytes, bytes.length, MSG_DONTWAIT), 'send');
      const answer = this.readAnswer(parse, request.flags === NETLINK_FLAG.dump);
      if (answer) return answer;
    }
    throw new Error('the kernel does not answer on its netlink socket');
  }

  /** Returns undefined if the answer was lost, or if a dump failed, which must not pass for an empty table. */
  private readAnswer<T>(parse: (body: Buffer) => T | undefined, isDump: boolean): T[] | undefined {
    const parts: T[] = [];
    let [isComplete, hasFailed] = [false, false];
    while (!isComplete) {
      const messages = this.read();
      if (messages === undefined) return undefined;
      for (const message of messages) {
        if (message.port !== this.port) this.listener.onNotice(message);
        if (message.port !== this.port || message.sequenceNumber !== this.sequenceNumber) continue;
        const isError = message.type === NETLINK_TYPE.error;
        // A dump that began with a full buffer reports that, and goes on when there is room.
        if (isError && message.body.readInt32LE() === -constants.errno.ENOBUFS) continue;
        const isEnd = isError || message.type === NETLINK_TYPE.done;
        if (isDump && isEnd && message.body.readInt32LE() < 0) hasFailed = true;
        const part = isEnd ? undefined : parse(message.body);
        if (part !== undefined) parts.push(part);
        isComplete = isEnd || (message.flags & NETLINK_FLAG.multipart) === 0;
      }
    }
    return hasFailed ? undefined : parts;
  }

  /** Returns undefined if nothing is waiting. */
  private read(): NetlinkMessage[] | undefined {
    const { recv, errno, buffer } = system();
    const length = recv(this.descriptor, buffer, buffer.length, MSG_DONTWAIT);
    if (length < 0 && errno() === constants.errno.EAGAIN) return undefined;
    if (length < 0 && errno() === constants.errno.ENOBUFS) {
      this.listener.onOverflow();
      return [];
    }
    return parseMessages(buffer.subarray(0, checked(length, 'recv')));
  }
}
