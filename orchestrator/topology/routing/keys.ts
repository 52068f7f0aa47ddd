// The routing keys, which may be written on a gateway or under `defaults`.
import { NON_ROUTING_RULES } from '../../../node/base/config';
import { boolean, integer, oneOf, readInteger, readName, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import type { EntryOf } from '../common/fields';
import { protocolKeys } from '../protocols';
import { readProtocol, ROUTER_CHOICES } from '../protocols/choice';
import { TIMERS } from './timers';

export const MAX_SYSTEM = 0xffff;

export const ROUTING_KEYS = {
  router: oneOf('router', ROUTER_CHOICES)
    .optional()
    .describe(
      "What the gateway is: catenet's own (the default), or a Linux kernel with bird, with frr, or alone.",
    ),
  protocol: scalar('a protocol', readProtocol)
    .optional()
    .describe('The routing protocol, or the path of a plug-in. By default ggp, and on a real router ospf.'),
  timers: TIMERS.optional().describe('A preset, or a map with "preset" and single timers. By default fast.'),
  infinity: integer(1, 255)
    .optional()
    .describe('The distance that means unreachable. By default 127, and under rip 16.'),
  nonRouting: oneOf('rule', NON_ROUTING_RULES)
    .optional()
    .describe(
      "Which routes the gateway assumes through static neighbors. By default the protocol's own rule.",
    ),
  reassembly: boolean
    .optional()
    .describe('Whether the gateway reassembles fragments that are addressed to it.'),
  system: scalar<number | string>('a number or a name', (text) =>
    /^\d+$/.test(text) ? readInteger(text, 1, MAX_SYSTEM) : readName(text),
  )
    .optional()
    .describe(
      'The autonomous system, as a number or a name. Gateways of different systems speak EGP, or under bgp eBGP.',
    ),
  xnet: boolean.optional().describe('Turns the XNET debugger on.'),
  ...protocolKeys('keys'),
};
export type RoutingEntry = EntryOf<typeof ROUTING_KEYS>;

/** Where a gateway's value for a key was written: on the gateway, or under `defaults`. Undefined if in neither. */
export function writtenAt(root: SourceLocation, gateway: string, key: string): SourceLocation | undefined {
  const [own, defaults] = [root.at('gateways', gateway), root.at('defaults')];
  if (own.has(key)) return own.at(key);
  return root.has('defaults') && defaults.has(key) ? defaults.at(key) : undefined;
}

/** The same, but the gateway's name if the key was not written. */
export const locationOfKey = (root: SourceLocation, gateway: string, key: string): SourceLocation =>
  writtenAt(root, gateway, key) ?? root.at('gateways', gateway).key;
