import type { RouterConfig } from '../../base/config';
import type { NodeKind } from '../common/node-kind';
import { Router } from './router';

export const ROUTER: NodeKind<RouterConfig> = {
  createCore(config, environment) {
    if (environment.kernel === undefined) throw new Error(`the router ${config.name} has no kernel`);
    return new Router(config, environment, environment.kernel);
  },
};
