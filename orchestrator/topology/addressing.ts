// Gives every net a number and every attachment an address, the same on every run.
import { formatAddress, formatNet, netBytes, netOf, type Address } from '../../node/wire/address';
import { quote } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import type { NetEntry } from './schema';
import type { Net } from './topology';

const DEFAULT_MTU = 1500;

export interface NetDraft {
  readonly name: string;
  readonly entry: NetEntry;
  readonly place: SourceLocation;
  readonly members: { readonly node: string; readonly address?: Address; readonly place: SourceLocation }[];
}

export function assignAddresses(drafts: readonly NetDraft[]): Map<string, Net> {
  const owners = new Map<number, string>();
  const stated = drafts.map(({ name, entry, place, members }) => {
    // A net without a number takes that of the first address given on it.
    const addressed = members.find(({ address }) => address !== undefined);
    const number = entry.number ?? (addressed?.address && netOf(addressed.address));
    if (number === undefined) return undefined;
    const owner = owners.get(number);
    if (owner === undefined) {
      owners.set(number, name);
    } else {
      const where = entry.number === undefined && addressed ? addressed.place : place.at('number');
      where.report(`nets ${quote(owner)} and ${quote(name)} both have the number ${formatNet(number)}`);
    }
    return number;
  });

  let free = 2 ** 24;
  const nextFree = (): number => {
    // Class A runs out at 126; class B then starts at 128.1.
    while (owners.has(free)) free = free === 126 * 2 ** 24 ? 0x8001_0000 : free + hostCount(free);
    owners.set(free, '');
    return free;
  };

  return new Map(
    drafts.map((draft, index): [string, Net] => {
      const { name, entry } = draft;
      const number = stated[index] ?? nextFree();
      const { mtu = DEFAULT_MTU, delay: delayMs, rate: bitsPerSecond, queue, label, position } = entry;
      const members = assignMembers(draft, number);
      return [name, { name, number, mtu, delayMs, bitsPerSecond, queue, label, position, members }];
    }),
  );
}

export const hostCount = (net: number): number => 256 ** (4 - netBytes(net));

function assignMembers({ name, members, place }: NetDraft, number: number): Map<string, Address> {
  const net = `net ${quote(name)} (${formatNet(number)})`;
  const owners = new Map<Address, string>();
  for (const { node, address, place } of members) {
    if (address === undefined) continue;
    const owner = owners.get(address);
    if (netOf(address) !== number) place.report(`${formatAddress(address)} is outside ${net}`);
    else if (owner !== undefined)
      place.report(`${formatAddress(address)} is already the address of ${quote(owner)}`);
    else owners.set(address, node);
  }
  let free = number;
  const nextFree = (): Address => {
    do free++;
    while (owners.has(free));
    if (free >= number + hostCount(number)) place.key.fail(`${net} has too few addresses for its nodes`);
    return free;
  };
  return new Map(members.map(({ node, address }) => [node, address ?? nextFree()]));
}
