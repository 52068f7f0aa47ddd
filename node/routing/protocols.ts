import { GgpRouting } from './ggp/routing';
import type { RoutingProtocol } from './routing';
import { StaticRouting } from './static/routing';

export const STATIC = 'static';

/** By the name that a topology gives as `protocol`. */
export const PROTOCOLS: ReadonlyMap<string, RoutingProtocol> = new Map<string, RoutingProtocol>([
  ['ggp', { neighborStates: ['up', 'down'], create: (context, nowMs) => new GgpRouting(context, nowMs) }],
  [STATIC, { neighborStates: ['up', 'down'], create: (context) => new StaticRouting(context) }],
]);

export function protocolNamed(name: string): RoutingProtocol {
  const protocol = PROTOCOLS.get(name);
  if (protocol === undefined) throw new Error(`no routing protocol ${JSON.stringify(name)}`);
  return protocol;
}
