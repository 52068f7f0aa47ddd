// Creates TUN and TAP devices. Node has no `ioctl`.
import { closeSync, constants, openSync } from 'node:fs';
import { constants as system } from 'node:os';
import { getSystemErrorName } from 'node:util';
import { once } from '../base/lazy';
import { loadLibc } from './libc';

// From Linux's if_tun.h.
const TUNSETIFF = 0x400454ca;
const TUNSETPERSIST = 0x400454cb;
const TUNSETCARRIER = 0x400454e2;
/** Both with IFF_NO_PI, so that nothing precedes a datagram or a frame. */
const FLAGS = { tun: 0x1001, tap: 0x1002 } as const;
const IFREQ_BYTES = 40;
const IFNAMSIZ = 16;
/** The error of a descriptor whose device someone has deleted. Node does not know it. */
export const EBADFD = 77;

const ioctl = once(() => loadLibc().declare('int ioctl(int, unsigned long, void *)'));

/** Creates the device in the network namespace of the calling thread. Its descriptor does not block. */
export function createDevice(kind: keyof typeof FLAGS, name: string): number {
  const descriptor = openSync('/dev/net/tun', constants.O_RDWR | constants.O_NONBLOCK);
  const request = Buffer.alloc(IFREQ_BYTES);
  request.write(name, 0, IFNAMSIZ - 1);
  request.writeUInt16LE(FLAGS[kind], IFNAMSIZ);
  if (ioctl()(descriptor, TUNSETIFF, request) === 0) return descriptor;
  const reason = getSystemErrorName(-loadLibc().errno());
  closeSync(descriptor);
  throw new Error(`the kernel refused to create a ${kind.toUpperCase()} device (${reason})`);
}

/**
 * Makes the device last as long as its network namespace. Otherwise closing the descriptor removes it, which takes tens
 * of milliseconds. The kernel removes the devices of dead namespaces together, and in the background.
 */
export function keepWithNamespace(descriptor: number): void {
  // If this fails, closing is only slower.
  ioctl()(descriptor, TUNSETPERSIST, Int32Array.of(1));
}

/** Does nothing if the device has been deleted. */
export function setCarrier(descriptor: number, isOn: boolean): void {
  if (ioctl()(descriptor, TUNSETCARRIER, Int32Array.of(Number(isOn))) === 0) return;
  const errno = loadLibc().errno();
  if (errno === EBADFD) return;
  const reason = errno === system.errno.EINVAL ? 'it needs Linux 5.0' : getSystemErrorName(-errno);
  throw new Error(`the kernel refused to change the carrier of a TAP device (${reason})`);
}
