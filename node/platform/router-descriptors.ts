// The descriptors through which a node uses a real router's kernel from outside its network namespace.
import { closeSync } from 'node:fs';
import type { RouterConfig } from '../base/config';
import { createDevice } from './tun-device';
import { openRouteSocket } from './route-socket';
import { writeRouterSysctls } from './router-setup';
import { openStatistics, type StatisticsFiles } from './router-statistics';

export { openRouteSocket, openStatistics };

export interface KernelDescriptors {
  /** The TAP device of each interface. */
  readonly taps: readonly number[];
  readonly routeSocket: number;
  readonly statistics: StatisticsFiles;
}

export const createTap = (name: string): number => createDevice('tap', name);

/** Makes the network namespace of the calling thread a router's. `routerCommands` then has to be run in it. */
export function openRouterDescriptors({ interfaces }: RouterConfig): KernelDescriptors {
  writeRouterSysctls();
  return {
    taps: interfaces.map(({ device }) => createTap(device)),
    routeSocket: openRouteSocket(),
    statistics: openStatistics(),
  };
}

export function closeRouterDescriptors({ taps, routeSocket, statistics }: KernelDescriptors): void {
  for (const descriptor of [...taps, routeSocket, statistics.snmp, statistics.netstat]) closeSync(descriptor);
}
