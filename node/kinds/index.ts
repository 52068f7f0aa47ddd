// The list of node kinds. To add one, add its configuration to `NodeConfig`, and its folder's `NodeKind` here.
import type { NodeConfig } from '../base/config';
import type { NodeKind } from './common/node-kind';
import { GATEWAY } from './gateway';
import { HOST } from './host';
import { ROUTER } from './linux';

const NODE_KINDS: { readonly [Config in NodeConfig as Config['kind']]: NodeKind<Config> } = {
  gateway: GATEWAY,
  host: HOST,
  router: ROUTER,
};

/** The methods of the returned kind must be called with this same configuration. */
export const kindOf = (config: NodeConfig): NodeKind<NodeConfig> => NODE_KINDS[config.kind];
