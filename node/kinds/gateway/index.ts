import type { GatewayConfig } from '../../base/config';
import { protocolOf } from '../../protocols';
import type { NodeKind } from '../common/node-kind';
import { Gateway } from './gateway';

export const GATEWAY: NodeKind<GatewayConfig> = {
  createCore: (config, environment, nowMs) => new Gateway(config, protocolOf(config), environment, nowMs),
  countsImpairments: (config) => protocolOf(config).countsImpairments ?? false,
};
