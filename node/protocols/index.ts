import type { GatewayConfig } from '../base/config';
import type { Protocol } from './common/routing';
import { GGP } from './ggp/routing';
import { IEN_109 } from './ien109/routing';
import { IEN_196 } from './ien196/routing';
import { IEN_30 } from './ien30/routing';
import { PLUGIN } from './plugin/routing';
import { SRIP } from './srip/routing';
import { NON_ROUTING } from './static/routing';

export const STATIC = 'static';

/** By the name that a topology gives as `protocol`. */
export const PROTOCOLS: ReadonlyMap<string, Protocol> = new Map([
  ['ggp', GGP],
  ['ien109', IEN_109],
  ['ien30', IEN_30],
  ['ien196', IEN_196],
  ['srip', SRIP],
  [STATIC, NON_ROUTING],
]);

export function protocolOf({ protocol: name, plugin }: Pick<GatewayConfig, 'protocol' | 'plugin'>): Protocol {
  const protocol = plugin ? PLUGIN : PROTOCOLS.get(name);
  if (protocol === undefined) throw new Error(`no routing protocol ${JSON.stringify(name)}`);
  return protocol;
}
