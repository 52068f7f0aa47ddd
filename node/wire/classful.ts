// The bridge from address classes to prefixes, for what may leave a prefix length out: a net's `number`, and the
// configurations, stored topologies and compose files of classful nets.
import { formatNet, netBytes, toAddress, type Address } from './address';
import { formatPrefix, parsePrefix, prefixOf, type Prefix } from './prefix';

/** The net of class A, B or C that contains the address. For class D or E, it is 0.0.0.0/0. */
export const classfulPrefixOf = (address: Address): Prefix => prefixOf(address, 8 * netBytes(address));

/** Whether the prefix is a whole net of class A, B or C. */
export const isClassful = ({ number, prefixLength }: Prefix): boolean =>
  prefixLength > 0 && prefixLength === 8 * netBytes(number);

/** The net that an interface is on. */
export function prefixOfInterface(config: {
  readonly address: string;
  readonly prefixLength?: number;
}): Prefix {
  const address = toAddress(config.address);
  return config.prefixLength === undefined
    ? classfulPrefixOf(address)
    : prefixOf(address, config.prefixLength);
}

/** Reads validated text: a prefix, or any address of a classful net. */
export const toPrefix = (text: string): Prefix => parsePrefix(text) ?? classfulPrefixOf(toAddress(text));

/** The net number of a classful net, such as `10` or `128.10`, and the prefix of any other net. */
export const formatNumberOrPrefix = (prefix: Prefix): string =>
  isClassful(prefix) ? formatNet(prefix.number) : formatPrefix(prefix);
