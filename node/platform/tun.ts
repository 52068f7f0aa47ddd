// A host's TUN device, which connects the container's own kernel to the catenet.
import { execFileSync } from 'node:child_process';
import { constants, openSync, writeSync } from 'node:fs';
import { TUN_DEVICE, type InterfaceConfig } from '../base/config';
import { netBytes, toAddress } from '../wire/address';
import { MAX_DATAGRAM_BYTES } from '../wire/ip';
import { loadLibc } from './libc';
import { readIfAny } from './system';

// From Linux's if_tun.h.
const TUNSETIFF = 0x400454ca;
const IFF_TUN_NO_PI = 0x1001;
const IFREQ_BYTES = 40;
const IFNAMSIZ = 16;
/** At most this many datagrams are read in one iteration of the event loop, so that the node's other work can run. */
const BATCH = 64;
const DEADLINE_MS = 10_000;

/** Creates the device, with the host's address and the default route. `onDatagram` receives what the kernel sends. */
export function openTun(
  { address, mtu }: InterfaceConfig,
  onDatagram: (bytes: Buffer) => void,
): { readonly write: (bytes: Buffer) => void } {
  const libc = loadLibc();
  const ioctl = libc.declare('int ioctl(int, unsigned long, void *)');

  const device = openSync('/dev/net/tun', constants.O_RDWR | constants.O_NONBLOCK);
  const request = Buffer.alloc(IFREQ_BYTES);
  request.write(TUN_DEVICE);
  request.writeUInt16LE(IFF_TUN_NO_PI, IFNAMSIZ);
  if (ioctl(device, TUNSETIFF, request) !== 0) throw new Error('the kernel refused to create a TUN device');
  const commands = [
    `link set ${TUN_DEVICE} mtu ${mtu} up`,
    `address add ${address}/${8 * netBytes(toAddress(address))} dev ${TUN_DEVICE}`,
    `route replace default dev ${TUN_DEVICE} src ${address}`,
  ];
  execFileSync('ip', ['-batch', '-'], { input: `${commands.join('\n')}\n`, timeout: DEADLINE_MS });

  const buffer = Buffer.alloc(MAX_DATAGRAM_BYTES);
  libc.watch(device, () => {
    for (let count = 0; count < BATCH; count++) {
      const length = readIfAny(device, buffer);
      if (length === undefined) return;
      onDatagram(Buffer.from(buffer.subarray(0, length)));
    }
  });

  return {
    write(bytes) {
      try {
        writeSync(device, bytes);
      } catch {
        // Someone has set the device down, or the kernel's queue is full. The datagram is simply lost.
      }
    },
  };
}
