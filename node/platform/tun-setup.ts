// Creates a Linux host's TUN device, and puts it where the host's programs run.
import { TUN_DEVICE, type InterfaceConfig } from '../base/config';
import { prefixOfInterface } from '../wire/classful';
import { runIp } from './ip-command';
import { moveToKernelContainer } from './kernel-container';
import { createDevice } from './tun-device';

export interface TunDevice {
  /** It does not block. */
  readonly descriptor: number;
  /** The first process of the kernel container, if the host has one. */
  readonly kernelPid?: number;
}

/**
 * Turns off path MTU discovery, which dates from 1990. With it, Linux would set Don't Fragment, and gateways would have
 * nothing to fragment.
 */
export const HOST_SYSCTLS: Readonly<Record<string, string>> = { 'net.ipv4.ip_no_pmtu_disc': '1' };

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
  const descriptor = createDevice('tun', TUN_DEVICE);
  if (hasKernelContainer)
    return { descriptor, kernelPid: await moveToKernelContainer([{ name: TUN_DEVICE }]) };
  runIp(tunCommands(config));
  return { descriptor };
}
