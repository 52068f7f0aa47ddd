// Finds the Docker networks, interfaces and routes that hold addresses, and names them for the user.
import { existsSync, readFileSync } from 'node:fs';
import { endianness, networkInterfaces } from 'node:os';
import { toAddress } from '../../../../node/wire/address';
import { EnvironmentError } from '../../../base/errors';
import { printable, quote } from '../../../base/wording';
import type { DockerEngine } from '../engine/engine';
import { LABEL } from '../plan/names';
import {
  formatBlock,
  NoFreeSubnet,
  overlaps,
  parseBlock,
  subnetRange,
  Subnets,
  SUBNETS_VARIABLE,
  type Block,
} from '../plan/subnets';

const ROUTES = '/proc/net/route';
/** A larger route is a default route, or one of the parts in which a VPN installs its own default route. */
const LARGEST_ROUTE = 2 ** 24;
const MAX_NAMED = 4;
/** Private ranges that a message may suggest. */
const OTHER_RANGES = ['10.213.0.0', '172.29.0.0', '10.147.0.0', '172.27.0.0', '100.111.0.0'].map(
  (address) => ({ first: toAddress(address), size: 2 ** 16 }),
);

export interface SubnetHolder extends Block {
  readonly kind: 'network' | 'interface' | 'route';
  /** The name of the Docker network or of the interface. For a route, the interface that it leads to. */
  readonly name: string;
  /** For a network that is part of a lab. */
  readonly lab?: string;
}

/** Everything that holds IPv4 addresses on the engines and, unless they are elsewhere, on this machine. */
export async function findSubnetHolders(engine: DockerEngine | undefined): Promise<SubnetHolder[]> {
  const lists = (engine?.all ?? []).map((each) =>
    each.call('list networks', (docker) => docker.listNetworks()),
  );
  const networks = (await Promise.all(lists)).flat().flatMap(({ Name, Labels, IPAM }) =>
    (IPAM?.Config ?? []).flatMap(({ Subnet = '' }): SubnetHolder[] => {
      const block = parseBlock(Subnet);
      return block ? [{ ...block, kind: 'network', name: Name, lab: Labels?.[LABEL.lab] }] : [];
    }),
  );
  // A Docker network is also an interface, and an interface also has a route. The first of them is the one to name.
  const holders = new Map<string, SubnetHolder>();
  for (const holder of [...networks, ...(engine?.remote ? [] : [...interfaces(), ...routes()])])
    if (!holders.has(formatBlock(holder))) holders.set(formatBlock(holder), holder);
  return [...holders.values()];
}

function interfaces(): SubnetHolder[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses.flatMap(({ cidr }): SubnetHolder[] => {
      const block = parseBlock(cidr ?? '');
      return block ? [{ ...block, kind: 'interface', name }] : [];
    }),
  );
}

/** Linux's main routing table. Other systems give no routes. */
function routes(): SubnetHolder[] {
  const lines = existsSync(ROUTES) ? readFileSync(ROUTES, 'utf8').trim().split('\n').slice(1) : [];
  const read = (hex = '00000000'): number => Buffer.from(hex, 'hex')[`readUInt32${endianness()}`]();
  return lines.flatMap((line): SubnetHolder[] => {
    const [name = '', destination, , , , , , mask] = line.split(/\s+/);
    const size = 2 ** 32 - read(mask);
    return size > LARGEST_ROUTE ? [] : [{ first: read(destination), size, kind: 'route', name }];
  });
}

/** A route that covers the whole range does not stop a lab: like a default route, it is less specific than the lab's. */
export const blocksLabs = (holder: SubnetHolder, range: Block): boolean =>
  overlaps(holder, range) && !(holder.kind === 'route' && holder.size >= range.size);

/** Names the largest holders. A lab is named once, for all its networks. */
export function describeHolders(holders: readonly SubnetHolder[]): string {
  const names = [...new Set(holders.toSorted((a, b) => b.size - a.size).map(describeHolder))];
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).join(', ') + more;
}

function describeHolder(holder: SubnetHolder): string {
  const { kind, name, lab } = holder;
  if (lab !== undefined) return `lab ${quote(lab)}`;
  // Linux shows "*" for a route without an interface, such as a blackhole.
  if (kind === 'route')
    return `the route to ${formatBlock(holder)}${name === '*' ? '' : ` on ${printable(name)}`}`;
  return `${kind === 'network' ? 'Docker network' : 'interface'} ${quote(name)} (${formatBlock(holder)})`;
}

/** Advises a range that none of the holders uses. */
export function otherRangeAdvice(all: readonly SubnetHolder[]): string {
  const free = OTHER_RANGES.find(
    (range) => !overlaps(range, subnetRange()) && !all.some((holder) => overlaps(holder, range)),
  );
  const example = free ? `, such as ${SUBNETS_VARIABLE}=${formatBlock(free)}` : '';
  return `set ${SUBNETS_VARIABLE} to a free range${example}`;
}

/** Calls `plan` with the subnets that the holders leave free. If those are too few, the error names the holders. */
export function planInFreeSubnets<T>(all: readonly SubnetHolder[], plan: (subnets: Subnets) => T): T {
  const range = subnetRange();
  const holders = all.filter((holder) => blocksLabs(holder, range));
  try {
    return plan(Subnets.avoiding(holders, range));
  } catch (error) {
    if (!(error instanceof NoFreeSubnet) || holders.length === 0) throw error;
    const removal = holders.some(({ lab }) => lab !== undefined)
      ? 'remove a lab with "catenet down", or '
      : '';
    const remedy = removal + otherRangeAdvice(all);
    throw new EnvironmentError(`${error.message}, which is used by ${describeHolders(holders)}; ${remedy}`, {
      cause: error,
    });
  }
}
