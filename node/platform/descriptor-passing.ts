// Passes open descriptors to another process, through a Unix datagram socket (SCM_RIGHTS in unix(7)).
import { closeSync, rmSync } from 'node:fs';
import { getSystemErrorName } from 'node:util';
import { loadLibc, type Libc } from './libc';

// From socket.h and un.h.
const AF_UNIX = 1;
const SOCK_DGRAM_NONBLOCK_CLOEXEC = 0x2 | 0x800 | 0x80000;
const SOL_SOCKET = 1;
const SCM_RIGHTS = 1;
const MSG_CMSG_CLOEXEC = 0x40000000;
const ADDRESS = { bytes: 110, path: 2 } as const;

/** Sizes and offsets in `msghdr` and `cmsghdr`, which have the same layout on x64 and arm64. */
const MESSAGE = { bytes: 56, control: 32, controlBytes: 40 } as const;
const CONTROL = { length: 0, level: 8, type: 12, data: 16 } as const;
const DESCRIPTOR_BYTES = 4;
const MAX_DESCRIPTORS = 8;

/** Sends the descriptors to the socket that `listenForDescriptors` has made. */
export function sendDescriptors(path: string, descriptors: readonly number[]): void {
  const libc = loadLibc();
  const socket = openSocket(libc, 'connect', path);
  const { message, control } = createMessage(libc, descriptors.length);
  control.writeUInt32LE(control.length, CONTROL.length);
  control.writeInt32LE(SOL_SOCKET, CONTROL.level);
  control.writeInt32LE(SCM_RIGHTS, CONTROL.type);
  descriptors.forEach((each, index) => control.writeInt32LE(each, CONTROL.data + index * DESCRIPTOR_BYTES));
  call(libc, 'sendmsg', 'int, void *, int', socket, message, 0);
  closeSync(socket);
}

/** Makes a socket at `path`. The returned function takes the descriptors that have been sent to it, and removes it. */
export function listenForDescriptors(path: string): () => number[] {
  const libc = loadLibc();
  // A process that was killed may have left its socket.
  rmSync(path, { force: true });
  const socket = openSocket(libc, 'bind', path);
  return () => {
    const { message, control } = createMessage(libc, MAX_DESCRIPTORS);
    call(libc, 'recvmsg', 'int, void *, int', socket, message, MSG_CMSG_CLOEXEC);
    closeSync(socket);
    rmSync(path);
    const count = Math.max(0, control.readUInt32LE(CONTROL.length) - CONTROL.data) / DESCRIPTOR_BYTES;
    return Array.from({ length: count }, (_, index) =>
      control.readInt32LE(CONTROL.data + index * DESCRIPTOR_BYTES),
    );
  };
}

function openSocket(libc: Libc, how: 'bind' | 'connect', path: string): number {
  const socket = call(libc, 'socket', 'int, int, int', AF_UNIX, SOCK_DGRAM_NONBLOCK_CLOEXEC, 0);
  const address = Buffer.alloc(ADDRESS.bytes);
  address.writeUInt16LE(AF_UNIX);
  address.write(path, ADDRESS.path);
  call(libc, how, 'int, void *, unsigned int', socket, address, address.length);
  return socket;
}

/** A message with no data, and with room for that many descriptors. */
function createMessage({ addressOf }: Libc, descriptors: number): { message: Buffer; control: Buffer } {
  const memory = new ArrayBuffer(MESSAGE.bytes + CONTROL.data + descriptors * DESCRIPTOR_BYTES);
  const [message, control] = [Buffer.from(memory, 0, MESSAGE.bytes), Buffer.from(memory, MESSAGE.bytes)];
  message.writeBigUInt64LE(addressOf(memory) + BigInt(MESSAGE.bytes), MESSAGE.control);
  message.writeUInt32LE(control.length, MESSAGE.controlBytes);
  return { message, control };
}

function call(libc: Libc, name: string, parameters: string, ...args: unknown[]): number {
  const result = libc.declare(`int ${name}(${parameters})`)(...args);
  if (result < 0)
    throw new Error(`passing descriptors: ${name} fails with ${getSystemErrorName(-libc.errno())}`);
  return result;
}
