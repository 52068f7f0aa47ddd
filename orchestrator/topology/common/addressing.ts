// Gives every net a prefix and every attachment an address. The result is the same on every run.
import { formatAddress, type Address } from '../../../node/wire/address';
import { classfulPrefixOf, formatNumberOrPrefix } from '../../../node/wire/classful';
import { broadcastOf, contains, formatPrefix, lastAddressOf, type Prefix } from '../../../node/wire/prefix';
import { quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import type { NetEntry } from './fields';
import type { Net } from './topology';

const DEFAULT_MTU = 1500;
/** The ranges from which a net without a prefix gets a whole net of its class: A, and then B and C from 128.1. */
const AUTOMATIC_RANGES = [
  [0x0100_0000, 0x7eff_ffff],
  [0x8001_0000, 0xdfff_ffff],
] as const;

/** A node's attachment to a net as the file gives it, before any address is assigned. */
export interface WrittenAttachment {
  readonly net: string;
  readonly netLocation: SourceLocation;
  readonly address: Address | undefined;
  readonly addressLocation: SourceLocation;
}

/** A net as the file gives it, with the nodes that attach to it. */
export interface NetDraft {
  readonly name: string;
  readonly entry: NetEntry;
  readonly location: SourceLocation;
  readonly members: {
    readonly node: string;
    readonly address?: Address;
    readonly location: SourceLocation;
    readonly isRealRouter: boolean;
  }[];
}

/** A prefix that the file gives or implies, and the place that does so. */
interface WrittenPrefix extends Prefix {
  readonly draft: NetDraft;
  readonly location: SourceLocation;
}

export function assignAddresses(drafts: readonly NetDraft[]): Map<string, Net> {
  const written = drafts.map(writtenPrefixOf);
  const taken = written
    .filter((prefix) => prefix !== undefined)
    .sort((a, b) => a.number - b.number || a.prefixLength - b.prefixLength);
  checkOverlaps(taken, drafts);
  const free = freePrefixes(taken);
  return new Map(
    drafts.map((draft, index): [string, Net] => {
      const { name, entry, location } = draft;
      const { number, prefixLength } =
        written[index] ??
        free.next().value ??
        location.key.fail(
          `the other nets leave no net of class A, B or C for ${quote(name)}; give it a "prefix"`,
        );
      const { mtu = DEFAULT_MTU, delay: delayMs, rate: bitsPerSecond, queue, label, position } = entry;
      const type = entry.type === 'plain' ? undefined : entry.type;
      const members = assignMembers(draft, { number, prefixLength });
      return [
        name,
        { name, number, prefixLength, type, mtu, delayMs, bitsPerSecond, queue, label, position, members },
      ];
    }),
  );
}

function writtenPrefixOf(draft: NetDraft): WrittenPrefix | undefined {
  const { entry, location, members } = draft;
  if (entry.prefix && entry.number !== undefined)
    location.at('number').key.report('a net has a "number" or a "prefix", and not both');
  if (entry.prefix) return { ...entry.prefix, draft, location: location.at('prefix') };
  if (entry.number !== undefined)
    return { ...classfulPrefixOf(entry.number), draft, location: location.at('number') };
  // A net with neither takes the net number of the first address that is given on it.
  const member = members.find(({ address }) => address !== undefined);
  if (member?.address === undefined) return undefined;
  return { ...classfulPrefixOf(member.address), draft, location: member.location };
}

/** `prefixes` are in the order of their first addresses, and each comes before those that it contains. */
function checkOverlaps(prefixes: readonly WrittenPrefix[], drafts: readonly NetDraft[]): void {
  let outer: WrittenPrefix | undefined;
  for (const prefix of prefixes) {
    if (outer === undefined || !contains(outer, prefix.number)) outer = prefix;
    else if (drafts.indexOf(outer.draft) < drafts.indexOf(prefix.draft)) reportOverlap(outer, prefix);
    else reportOverlap(prefix, outer);
  }
}

function reportOverlap(earlier: WrittenPrefix, later: WrittenPrefix): void {
  const both = [earlier, later];
  const [one, other] = both.map(({ draft }) => quote(draft.name));
  const problem = both.some(({ draft }) => draft.entry.prefix)
    ? `nets ${one} (${formatPrefix(earlier)}) and ${other} (${formatPrefix(later)}) overlap`
    : `nets ${one} and ${other} both have the number ${formatNumberOrPrefix(later)}`;
  const implied = both.find(
    ({ draft: { entry } }) => entry.prefix === undefined && entry.number === undefined,
  );
  const mayBeSubnet = both.some(({ draft }) => draft.entry.prefix ?? hasRealRouter(draft));
  later.location.report(
    implied && mayBeSubnet
      ? `${problem}; without a "prefix", net ${quote(implied.draft.name)} takes the whole class of its first address`
      : problem,
  );
}

/** The nets of class A, B and C that overlap none of the sorted prefixes, from the lowest. */
function* freePrefixes(taken: readonly Prefix[]): Generator<Prefix, undefined> {
  let index = 0;
  for (const [first, last] of AUTOMATIC_RANGES) {
    for (let address: Address = first; address <= last;) {
      const [candidate, next] = [classfulPrefixOf(address), taken[index]];
      if (next && lastAddressOf(next) < address) {
        index++;
      } else if (next && next.number <= lastAddressOf(candidate)) {
        address = Math.max(lastAddressOf(candidate), lastAddressOf(next)) + 1;
      } else {
        yield candidate;
        address = lastAddressOf(candidate) + 1;
      }
    }
  }
}

const hasRealRouter = ({ members }: NetDraft): boolean => members.some(({ isRealRouter }) => isRealRouter);

function assignMembers(draft: NetDraft, prefix: Prefix): Map<string, Address> {
  const { name, entry, members, location } = draft;
  const net = `net ${quote(name)} (${entry.prefix ? formatPrefix(prefix) : formatNumberOrPrefix(prefix)})`;
  // A /31 (RFC 3021) and a /32 use all their addresses. In 1982 no net had a broadcast address.
  const hasEnds = broadcastOf(prefix) !== undefined;
  const reservesEnds = hasEnds && (entry.prefix !== undefined || hasRealRouter(draft));
  const last = lastAddressOf(prefix) - Number(reservesEnds);
  const owners = new Map<Address, string>();
  for (const { node, address, location } of members) {
    if (address === undefined) continue;
    const [owner, text] = [owners.get(address), formatAddress(address)];
    if (!contains(prefix, address)) location.report(`${text} is outside ${net}`);
    else if (address > last) location.report(`${text} is the broadcast address of ${net}`);
    else if (reservesEnds && address === prefix.number)
      location.report(`${text} is the address of ${net} itself`);
    else if (owner !== undefined) location.report(`${text} is already the address of ${quote(owner)}`);
    else owners.set(address, node);
  }
  let free = prefix.number - Number(!hasEnds);
  const nextFree = (): Address => {
    do free++;
    while (owners.has(free));
    if (free > last) location.key.fail(`${net} has too few addresses for its nodes`);
    return free;
  };
  return new Map(members.map(({ node, address }) => [node, address ?? nextFree()]));
}
