// SRIP's own options in a gateway's configuration.
import type { GatewayConfig } from '../../base/config';
import { netBytes, toAddress, type Address } from '../../wire/address';
import type { VirtualRouterConfig } from '../common/settings';

export const DEFAULT_VERSION = 1;
/** With the hop to the virtual router, this is one less than the hop count of an unreachable net. */
export const MAX_VIRTUAL_HOPS = 253;

export interface SripOptions {
  readonly version?: number;
  readonly virtualRouter?: VirtualRouterConfig;
}

export type SripConfig = GatewayConfig & SripOptions;

/** Whether a virtual router can have the first two bytes of this address as its domain: it is of class B or C. */
export const isDomain = (address: Address): boolean => netBytes(address) >= 2;

/** The difference between two consecutive destinations of a domain: one class C net, or one host. */
export const stepIn = (domain: Address): number => (netBytes(domain) === 3 ? 256 : 1);

/** The lowest and the highest destination that a virtual router can generate. */
export function rangeOf({ first, count }: VirtualRouterConfig): { first: Address; last: Address } {
  const address = toAddress(first);
  return { first: address, last: address + stepIn(address) * (count - 1) };
}
