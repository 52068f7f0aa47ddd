import type { HostConfig } from '../../base/config';
import type { NodeKind } from '../common/node-kind';
import { Host } from './host';

export const HOST: NodeKind<HostConfig> = {
  createCore: (config, environment, nowMs) => new Host(config, environment, nowMs),
  tunInterface: (config) => (config.tun ? config.interfaces[0] : undefined),
};
