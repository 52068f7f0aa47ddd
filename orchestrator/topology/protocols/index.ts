// The list of the protocols' definitions, and the questions that the rest of the orchestrator asks about a protocol.
// A protocol that has no options and no features, such as `static` or a plug-in, needs no definition.
import { PROTOCOLS, STATIC } from '../../../node/protocols';
import { netBytes, netOf, parseAddress, type Address } from '../../../node/wire/address';
import type { Keys } from '../common/fields';
import type { Gateway } from '../common/topology';
import type { NetRange, ProtocolDefinition, ProtocolFeature } from './definition';
import { GGP } from './ggp';
import { IEN_109 } from './ien109';
import { IEN_196 } from './ien196';
import { IEN_30 } from './ien30';
import { SRIP } from './srip';

export const PROTOCOL_DEFINITIONS: readonly ProtocolDefinition[] = [GGP, IEN_109, IEN_30, IEN_196, SRIP];

/** The names of the built-in protocols that exchange routes. */
export const ROUTING_PROTOCOLS: readonly string[] = [...PROTOCOLS.keys()].filter((name) => name !== STATIC);

/** The three places in a topology where a protocol can have keys of its own. */
export type KeyGroup = 'keys' | 'gatewayKeys' | 'timers';

/** The keys of all protocols in one of those places. */
export const protocolKeys = (group: KeyGroup): Keys =>
  Object.fromEntries(PROTOCOL_DEFINITIONS.flatMap((definition) => Object.entries(definition[group] ?? {})));

type GatewayProtocol = Pick<Gateway, 'protocol' | 'options'>;

export const definitionOf = ({ protocol }: GatewayProtocol): ProtocolDefinition | undefined =>
  PROTOCOL_DEFINITIONS.find(({ name }) => name === protocol);

export const supports = (gateway: GatewayProtocol, feature: ProtocolFeature): boolean =>
  definitionOf(gateway)?.features?.includes(feature) ?? false;

export const protocolsWith = (feature: ProtocolFeature): string[] =>
  PROTOCOL_DEFINITIONS.filter(({ features }) => features?.includes(feature)).map(({ name }) => name);

export const versionOf = (gateway: GatewayProtocol): number | undefined =>
  definitionOf(gateway)?.versionOf?.(gateway.options ?? {});

export const sendsUntailoredUpdates = (gateway: GatewayProtocol): boolean =>
  definitionOf(gateway)?.sendsUntailoredUpdates?.(gateway.options ?? {}) ?? false;

const virtualNetsOf = (gateway: GatewayProtocol): NetRange | undefined =>
  definitionOf(gateway)?.virtualNets?.(gateway.options ?? {});

export const hasVirtualRouter = (gateway: GatewayProtocol): boolean => virtualNetsOf(gateway) !== undefined;

/** Whether the gateway has a virtual router that can generate this net or host, or hosts of this net. */
export function generatesNet(gateway: GatewayProtocol, destination: Address): boolean {
  const range = virtualNetsOf(gateway);
  if (range === undefined) return false;
  return destination === netOf(range.first) || (destination >= range.first && destination <= range.last);
}

/** The same, for the number of a net or the address of a host as a scenario writes it: `192.168.7` or `128.2.0.9`. */
export function generatesDestination(gateway: GatewayProtocol, text: string): boolean {
  const bytes = text.split('.').length;
  const number = parseAddress(text + '.0'.repeat(Math.max(0, 4 - bytes))) ?? 0;
  const isHost = netBytes(number) === 2 && netOf(number) !== number;
  return bytes === (isHost ? 4 : netBytes(number)) && generatesNet(gateway, number);
}
