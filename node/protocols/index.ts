// The list of routing protocols. docs/reference/architecture.md says how to add one.
import type { GatewayConfig } from '../base/config';
import type { Protocol } from './common/protocol';
import { EGP } from './egp';
import { GGP } from './ggp';
import { IEN_109 } from './ien109';
import { IEN_196 } from './ien196';
import { IEN_30 } from './ien30';
import { PLUGIN } from './plugin';
import { SRIP } from './srip';
import { NON_ROUTING } from './static';

/** The protocol name of a non-routing gateway. */
export const STATIC = 'static';

/** The protocols by the name that a topology gives as `protocol`. */
export const PROTOCOLS: ReadonlyMap<string, Protocol> = new Map([
  ['ggp', GGP],
  ['ien109', IEN_109],
  ['ien30', IEN_30],
  ['ien196', IEN_196],
  ['srip', SRIP],
  [STATIC, NON_ROUTING],
]);

/** Every source of routing messages: the named protocols, the plug-in adapter and EGP. */
export const WIRE_PROTOCOLS: readonly Pick<Protocol, 'ipProtocol' | 'packetText'>[] = [
  ...PROTOCOLS.values(),
  PLUGIN,
  EGP,
];

/** The IP protocol numbers that routing messages use. */
export const ROUTING_IP_PROTOCOLS: readonly number[] = [
  ...new Set(WIRE_PROTOCOLS.flatMap(({ ipProtocol }) => ipProtocol ?? [])),
];

export function protocolOf({ protocol: name, plugin }: Pick<GatewayConfig, 'protocol' | 'plugin'>): Protocol {
  const protocol = plugin ? PLUGIN : PROTOCOLS.get(name);
  if (protocol === undefined) throw new Error(`no routing protocol ${JSON.stringify(name)}`);
  return protocol;
}
