// Creates a Linux host's TUN device, and puts it where the host's programs run.
import { constants, openSync } from 'node:fs';
import { TUN_DEVICE, type InterfaceConfig } from '../base/config';
import { prefixOfInterface } from '../wire/classful';
import { runIp } from './ip-command';
import { moveToKernelContainer } from './kernel-container';
import { loadLibc } from './libc';

// From Linux's if_tun.h.
const TUNSETIFF = 0x400454ca;
const IFF_TUN_NO_PI = 0x1001;
const IFREQ_BYTES = 40;
const IFNAMSIZ = 16;

export interface TunDevice {
  /** It does not block. */
  readonly descriptor: number;
  /** The first process of the kernel container, if the host has one. */
  readonly kernelPid?: number;
}

/** The commands of `ip` that give the device the host's address and the default route. */
export const tunCommands = ({
  address,
  prefixLength,
  mtu,
}: Pick<InterfaceConfig, 'address' | 'prefixLength' | 'mtu'>): string[] => [
  `link set ${TUN_DEVICE} mtu ${mtu} up`,
  `address add ${address}/${prefixOfInterface({ address, prefixLength }).prefixLength} dev ${TUN_DEVICE}`,
  `route replace default dev ${TUN_DEVICE} src ${address}`,
];

/** Without a kernel container, as in a compose file of the first release, the device stays in the node's container. */
export async function setUpTun(config: InterfaceConfig, hasKernelContainer: boolean): Promise<TunDevice> {
  const ioctl = loadLibc().declare('int ioctl(int, unsigned long, void *)');
  const descriptor = openSync('/dev/net/tun', constants.O_RDWR | constants.O_NONBLOCK);
  const request = Buffer.alloc(IFREQ_BYTES);
  request.write(TUN_DEVICE);
  request.writeUInt16LE(IFF_TUN_NO_PI, IFNAMSIZ);
  if (ioctl(descriptor, TUNSETIFF, request) !== 0)
    throw new Error('the kernel refused to create a TUN device');
  if (hasKernelContainer) return { descriptor, kernelPid: await moveToKernelContainer([TUN_DEVICE]) };
  runIp(tunCommands(config));
  return { descriptor };
}
