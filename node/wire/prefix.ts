// Classless addressing (RFC 4632). Everything but our own gateways knows a net by its prefix.
import { formatAddress, parseAddress, type Address } from './address';

export const ADDRESS_BITS = 32;

export interface Prefix {
  /** The first address of the range. */
  readonly number: Address;
  readonly prefixLength: number;
}

export const addressCountOf = (prefixLength: number): number => 2 ** (ADDRESS_BITS - prefixLength);

/** The prefix of that length which contains the address. */
export const prefixOf = (address: Address, prefixLength: number): Prefix => ({
  number: address - (address % addressCountOf(prefixLength)),
  prefixLength,
});

export const lastAddressOf = ({ number, prefixLength }: Prefix): Address =>
  number + addressCountOf(prefixLength) - 1;

export const contains = (prefix: Prefix, address: Address): boolean =>
  address >= prefix.number && address <= lastAddressOf(prefix);

/** Undefined for a /31 (RFC 3021) and a /32, which have none. */
export const broadcastOf = (prefix: Prefix): Address | undefined =>
  prefix.prefixLength < ADDRESS_BITS - 1 ? lastAddressOf(prefix) : undefined;

export const formatPrefix = ({ number, prefixLength }: Prefix): string =>
  `${formatAddress(number)}/${prefixLength}`;

/** Reads `10.0.1.0/24`. It does not check that the host bits are zero. Undefined if the text has another form. */
export function parsePrefix(text: string): Prefix | undefined {
  const [, address = '', length] = /^(.*)\/(\d{1,2})$/.exec(text) ?? [];
  const [number, prefixLength] = [parseAddress(address), Number(length)];
  return number === undefined || prefixLength > ADDRESS_BITS ? undefined : { number, prefixLength };
}
