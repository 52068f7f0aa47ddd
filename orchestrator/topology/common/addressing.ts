// Gives every net a number and every attachment an address. The result is the same on every run.
import { formatAddress, formatNet, netBytes, netOf, type Address } from '../../../node/wire/address';
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { NetEntry } from './fields';
import type { Net } from './topology';

const DEFAULT_MTU = 1500;

/** A net as the file gives it, with the nodes that attach to it. */
export interface NetDraft {
  readonly name: string;
  readonly entry: NetEntry;
  readonly location: SourceLocation;
  readonly members: {
    readonly node: string;
    readonly address?: Address;
    readonly location: SourceLocation;
  }[];
}

export function assignAddresses(drafts: readonly NetDraft[]): Map<string, Net> {
  const owners = new Map<number, string>();
  const written = drafts.map(({ name, entry, location, members }) => {
    // A net without a number takes the net number of the first address that is given on it.
    const addressed = members.find(({ address }) => address !== undefined);
    const number = entry.number ?? (addressed?.address && netOf(addressed.address));
    if (number === undefined) return undefined;
    const owner = owners.get(number);
    if (owner === undefined) {
      owners.set(number, name);
    } else {
      const at = entry.number === undefined && addressed ? addressed.location : location.at('number');
      at.report(`nets ${quote(owner)} and ${quote(name)} both have the number ${formatNet(number)}`);
    }
    return number;
  });

  let free = 2 ** 24;
  const nextFree = (): number => {
    // The last class A net is 126. After it comes the class B net 128.1.
    while (owners.has(free)) free = free === 126 * 2 ** 24 ? 0x8001_0000 : free + addressCount(free);
    owners.set(free, '');
    return free;
  };

  return new Map(
    drafts.map((draft, index): [string, Net] => {
      const { name, entry } = draft;
      const number = written[index] ?? nextFree();
      const { mtu = DEFAULT_MTU, delay: delayMs, rate: bitsPerSecond, queue, label, position } = entry;
      const type = entry.type === 'plain' ? undefined : entry.type;
      const members = assignMembers(draft, number);
      const prefixLength = 8 * netBytes(number);
      return [
        name,
        { name, number, prefixLength, type, mtu, delayMs, bitsPerSecond, queue, label, position, members },
      ];
    }),
  );
}

/** The number of addresses in a net, by its class. */
export const addressCount = (net: number): number => 256 ** (4 - netBytes(net));

function assignMembers({ name, members, location }: NetDraft, number: number): Map<string, Address> {
  const net = `net ${quote(name)} (${formatNet(number)})`;
  const owners = new Map<Address, string>();
  for (const { node, address, location } of members) {
    if (address === undefined) continue;
    const owner = owners.get(address);
    if (netOf(address) !== number) location.report(`${formatAddress(address)} is outside ${net}`);
    else if (owner !== undefined)
      location.report(`${formatAddress(address)} is already the address of ${quote(owner)}`);
    else owners.set(address, node);
  }
  let free = number;
  const nextFree = (): Address => {
    do free++;
    while (owners.has(free));
    if (free >= number + addressCount(number))
      location.key.fail(`${net} has too few addresses for its nodes`);
    return free;
  };
  return new Map(members.map(({ node, address }) => [node, address ?? nextFree()]));
}
