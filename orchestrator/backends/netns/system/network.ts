// The network namespace of a real router or a Linux host, with its devices.
import { TUN_DEVICE, type HostConfig, type RouterConfig } from '../../../../node/base/config';
import { runIp } from '../../../../node/platform/ip-command';
import { openRouterDescriptors, type KernelDescriptors } from '../../../../node/platform/router-descriptors';
import { routerCommands } from '../../../../node/platform/router-setup';
import { writeSysctl } from '../../../../node/platform/sysctl';
import { messageOf } from '../../../../node/platform/system';
import { createDevice } from '../../../../node/platform/tun-device';
import { HOST_SYSCTLS, tunCommands } from '../../../../node/platform/tun-setup';
import { EnvironmentError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { helperPath } from '../common/search-path';
import { createNamespace } from './namespaces';

export interface Network<Devices> {
  /** The namespace lasts until this and the descriptors of `result` are closed, and its processes have ended. */
  readonly descriptor: number;
  readonly result: Devices;
}

export const createRouterNetwork = (config: RouterConfig): Network<KernelDescriptors> =>
  createNetwork(config.name, routerCommands(config), () => openRouterDescriptors(config));

/** The result is the descriptor of the TUN device. */
export const createHostNetwork = ({ name, interfaces }: HostConfig): Network<number> =>
  createNetwork(name, ['link set dev lo up', ...tunCommands(interfaces[0])], () => {
    for (const [setting, value] of Object.entries(HOST_SYSCTLS)) writeSysctl(setting, value);
    return createDevice('tun', TUN_DEVICE);
  });

function createNetwork<T>(node: string, ipCommands: readonly string[], createDevices: () => T): Network<T> {
  try {
    return createNamespace('net', {}, () => {
      const devices = createDevices();
      runIp(ipCommands, { PATH: helperPath() });
      return devices;
    });
  } catch (error) {
    throw new EnvironmentError(`the network of ${quote(node)} cannot be set up: ${messageOf(error).trim()}`, {
      cause: error,
    });
  }
}
