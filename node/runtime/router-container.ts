// Sets up a real router's kernel container. The node cannot enter that network namespace, because it has no SYS_ADMIN.
// So it creates the TAP devices and moves them there, and a short-lived process there opens the route socket for it.
import type { RouterConfig } from '../base/config';
import { listenForDescriptors, sendDescriptors } from '../platform/descriptor-passing';
import { moveToKernelContainer } from '../platform/kernel-container';
import { createTap, openRouteSocket, openStatistics } from '../platform/router-descriptors';
import { RouterKernel } from '../platform/router-kernel';
import { clockMs } from '../platform/system';

/** In the node's container. */
const SOCKET_PATH = '/tmp/catenet-descriptors';
/** The kernel container shares the node's PID namespace, and so finds the node's files here. */
const NODE_ROOT = '/proc/1/root';

export interface RouterContainer {
  readonly kernel: RouterKernel;
  /** The first process of the kernel container. */
  readonly kernelPid: number;
}

export async function setUpRouter(config: RouterConfig): Promise<RouterContainer> {
  // The final names, such as eth0, may be taken in the node's own container.
  const devices = config.interfaces.map(({ device }, iface) => ({ name: `tap${iface}`, newName: device }));
  const taps = devices.map(({ name }) => createTap(name));
  const takeDescriptors = listenForDescriptors(SOCKET_PATH);
  const kernelPid = await moveToKernelContainer(devices);
  const [routeSocket] = takeDescriptors();
  if (routeSocket === undefined) throw new Error('the kernel container has sent no route socket');
  const statistics = openStatistics(`/proc/${kernelPid}/net`);
  return { kernel: new RouterKernel(config, { taps, routeSocket, statistics }, clockMs), kernelPid };
}

/** Runs in the kernel container, before that container reports that it is ready. */
export function sendRouteSocket(): void {
  sendDescriptors(NODE_ROOT + SOCKET_PATH, [openRouteSocket()]);
}
