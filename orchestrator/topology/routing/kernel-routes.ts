// The `routes` key of a real router or a Linux host: static routes, from a prefix to a next hop on an attached net.
import type { KernelRouteConfig } from '../../../node/base/config';
import { formatAddress, parseAddress, type Address } from '../../../node/wire/address';
import { ADDRESS_BITS, broadcastOf, contains, formatPrefix, type Prefix } from '../../../node/wire/prefix';
import { noSuch, quote } from '../../base/wording';
import { BadText, mapOf, text } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { readPrefix } from '../common/fields';
import type { Attachment, KernelRoute, Net, Topology, TopologyNode } from '../common/topology';

/** A node's configuration has to fit into one environment variable. */
const MAX_ROUTES = 1000;
const DEFAULT_ROUTE: Prefix = { number: 0, prefixLength: 0 };

/** What the keys and values mean depends on the kind of node, so they are read later. */
export const ROUTES = mapOf(text, '.');

interface RoutesContext {
  readonly node: string;
  readonly attachments: readonly Attachment[];
  readonly nets: ReadonlyMap<string, Net>;
}

/** `location` is that of the `routes` key. Undefined if there are none. */
export function readKernelRoutes(
  entries: ReadonlyMap<string, string> | undefined,
  context: RoutesContext,
  location: SourceLocation,
): KernelRoute[] | undefined {
  if (entries === undefined || entries.size === 0) return undefined;
  if (entries.size > MAX_ROUTES)
    location.key.fail(`${entries.size} routes are more than the limit of ${MAX_ROUTES}`);
  const routes = new Map<string, KernelRoute>();
  for (const [key, value] of entries) {
    const at = location.at(key);
    const destination = reporting(at.key, () => readDestination(key.trim(), context));
    const via = reporting(at, () => readNextHop(value, context));
    if (destination === undefined || via === undefined) continue;
    const written = formatPrefix(destination);
    if (routes.has(written)) at.key.report(`there is already a route to ${written}`);
    routes.set(written, { number: destination.number, prefixLength: destination.prefixLength, via });
  }
  return [...routes.values()];
}

function reporting<T>(location: SourceLocation, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    location.report(error.message);
    return undefined;
  }
}

function readDestination(written: string, { node, attachments, nets }: RoutesContext): Prefix {
  if (written === 'default') return DEFAULT_ROUTE;
  const destination = /[./:]/.test(written) ? readPrefix(written) : nets.get(written.normalize());
  if (destination === undefined)
    throw new BadText(`${noSuch('net', written, ['default', ...nets.keys()])} (a prefix is allowed too)`);
  const { number, prefixLength } = destination;
  const own = attachments.find(({ net }) => net.number === number && net.prefixLength === prefixLength);
  if (own)
    throw new BadText(`${quote(node)} is attached to net ${quote(own.net.name)}, and needs no route to it`);
  return destination;
}

/** An address, or the name of a node, which is reached on the first net that the two share. */
function readNextHop(written: string, { node, attachments }: RoutesContext): Address {
  const via = /[./:]/.test(written)
    ? parseAddress(written)
    : attachments.map(({ net }) => net.members.get(written.normalize())).find((each) => each !== undefined);
  if (via === undefined)
    throw new BadText(
      `expected an address, or the name of a node that shares a net with ${quote(node)}; found ${quote(written)}`,
    );
  const own = attachments.find(({ net }) => contains(net, via));
  if (own === undefined) {
    const nets = attachments.map(({ net }) => formatPrefix(net)).join(', ');
    throw new BadText(`the next hop ${written} is on no net of ${quote(node)}, which is on ${nets}`);
  }
  if (via === own.address) throw new BadText(`${quote(node)} cannot be its own next hop`);
  if (via === broadcastOf(own.net) || (via === own.net.number && own.net.prefixLength < ADDRESS_BITS - 1))
    throw new BadText(
      `${formatAddress(via)} stands for all of net ${quote(own.net.name)}, and cannot be a next hop`,
    );
  return via;
}

/** A route may be wrong on purpose, so a next hop that nobody has draws only a note. */
export function absentNextHopNotes(nodes: Topology['nodes']): string[] {
  return [...nodes.values()].flatMap(({ name, attachments, kernelRoutes }) => {
    if (kernelRoutes === undefined) return [];
    const stations = new Set(attachments.flatMap(({ net }) => [...net.members.values()]));
    const route = kernelRoutes.find(({ via }) => !stations.has(via));
    return route
      ? `${quote(name)} routes ${formatPrefix(route)} to ${formatAddress(route.via)}, which no node has`
      : [];
  });
}

export const kernelRouteConfigs = ({ kernelRoutes }: TopologyNode): KernelRouteConfig[] | undefined =>
  kernelRoutes?.map((route) => ({ prefix: formatPrefix(route), via: formatAddress(route.via) }));
