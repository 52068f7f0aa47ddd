// How a protocol describes its messages in a trace, and the phrases that several protocols share.
import type { Address } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { Datagram } from '../../wire/ip';
import type { Parsed } from '../../wire/parsed';

/** Looks up the topology's names. An address that has no name is written as a number. */
export interface AddressNames {
  /** The name of the net that the address is on. */
  net(address: Address): string;
  /** The name of the node that has the address. */
  station(address: Address): string;
}

/**
 * Several protocols can share one IP protocol number, as the generations of GGP do. Each of them is first asked to
 * `recognize` a datagram. If none does, the protocol of the sending gateway (or, for a host's datagram, of the
 * receiving gateway) has to `describe` it. Neither method is given a fragment.
 */
export interface PacketText {
  /** Describes a message that only this protocol has, whoever sent it. Returns undefined for any other message. */
  recognize?(datagram: Datagram, names: AddressNames): string | undefined;
  /** Describes a message that is assumed to be of this protocol. The text starts with the protocol's name. */
  describe?(datagram: Datagram, names: AddressNames): string;
}

/** `prefix`, followed by the description of the message, or by the reason why it could not be parsed. */
export const describeParsed = <T>(
  prefix: string,
  parsed: Parsed<T>,
  describe: (value: T) => string,
): string => `${prefix} ${parsed.ok ? describe(parsed.value) : `damaged (${parsed.reason})`}`;

export const describeSize = (bytes: number): string => `${bytes} ${bytes === 1 ? 'byte' : 'bytes'}`;

/** Turns `netUnreachable` into `net-unreachable`. */
export const hyphenated = (name: string): string =>
  name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/** The routes of an update, as in `a 0, b 1 via g2, c unreachable`. */
export function describeDistances(
  groups: readonly DistanceGroup[],
  names: AddressNames,
  infinity = Infinity,
): string {
  const routes = groups.flatMap(({ distance, nets, next = [] }) => {
    const via = next.length > 0 ? ` via ${next.map((hop) => names.station(hop)).join('+')}` : '';
    return nets.map((net) => `${names.net(net)} ${distance < infinity ? distance : 'unreachable'}${via}`);
  });
  return routes.join(', ') || 'no nets';
}

export interface ErrorSummary {
  readonly error: string;
  /** The destination of the datagram that caused the error. */
  readonly destination: Address | undefined;
  /** The gateway that a redirect names. */
  readonly gateway: Address | undefined;
}

/** An error message to a host, as in `redirect for h2: use g3`. */
export function describeError({ error, destination, gateway }: ErrorSummary, names: AddressNames): string {
  const about = destination === undefined ? '' : ` for ${names.station(destination)}`;
  return `${hyphenated(error)}${about}${gateway === undefined ? '' : `: use ${names.station(gateway)}`}`;
}
