// A Linux host: our own host, which hands its datagrams to a real kernel through a TUN device. Real programs can run
// on that kernel.
import { formatAddress } from '../../../node/wire/address';
import { broadcastOf } from '../../../node/wire/prefix';
import { quote } from '../../base/wording';
import { boolean } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { type EntryOf } from '../common/fields';
import { lookUp, type Host, type Topology, type TopologyNode } from '../common/topology';
import { hasProgramKey, PROGRAM_KEYS, readProgram } from '../programs/program';
import { kernelRouteConfigs, readKernelRoutes, ROUTES } from '../routing/kernel-routes';
import { HOST, hostConfig, readHost, type HostEntry } from './host';
import type { CheckContext, NodeKind } from './kind';

const KEYS = {
  tun: boolean
    .optional()
    .describe("Hands the host's datagrams to its container's kernel, through a TUN device."),
  routes: ROUTES.optional().describe(
    'The static routes of a Linux host, from a prefix or "default" to a next hop.',
  ),
  ...PROGRAM_KEYS,
};
type LinuxEntry = HostEntry & EntryOf<typeof KEYS>;

const isLinuxHost = (node: TopologyNode): node is Host => node.kind === 'host' && node.tun === true;

export const linuxHosts = ({ nodes }: Topology): Host[] => [...nodes.values()].filter(isLinuxHost);

export const LINUX_HOST: NodeKind<Host, LinuxEntry> = {
  ...HOST,
  description: 'a real Linux',
  keys: { ...HOST.keys, ...KEYS },
  requires: ['realPrograms'],
  matchesEntry: (entry) => entry.tun === true || entry.routes !== undefined || hasProgramKey(entry),
  matchesNode: isLinuxHost,
  read: (entries, context) =>
    [...entries].map(([name, entry]) => {
      const [host, location] = [readHost(name, entry, context), context.root.at('hosts', name)];
      const linux = { ...host, ...readLinuxKeys(entry, location) };
      return entry.routes ? withRoutes(linux, entry.routes, context.nets, location) : linux;
    }),
  check: (entries, context) => [...HOST.check(entries, context), ...checkBroadcastAddresses(context)],
  config: (topology, host) => ({
    ...hostConfig(topology, host),
    routes: kernelRouteConfigs(host),
    tun: true,
  }),
};

function readLinuxKeys(entry: LinuxEntry, location: SourceLocation): Pick<Host, 'tun' | 'program'> {
  const program = readProgram(entry, location);
  if (program === undefined) return { tun: entry.tun };
  if (entry.tun === false)
    location.at('tun').report('a host with an "image" or a "command" reaches the catenet by "tun"');
  return { tun: true, program };
}

function withRoutes(
  host: Host,
  routes: ReadonlyMap<string, string>,
  nets: Topology['nets'],
  location: SourceLocation,
): Host {
  const { name, attachments, tun, gateway } = host;
  if (!tun)
    location
      .at('routes')
      .key.report('"routes" is for a Linux host; add "tun: true", or choose the first hop with "gateway"');
  const kernelRoutes = readKernelRoutes(routes, { node: name, attachments, nets }, location.at('routes'));
  if (gateway !== undefined && kernelRoutes?.some(({ prefixLength }) => prefixLength === 0))
    location
      .at('gateway')
      .key.report('"gateway" and the default route in "routes" both choose the first hop; keep one');
  return { ...host, kernelRoutes };
}

/**
 * A kernel treats the last address of its own net as the broadcast address, and cannot connect to a node that has it.
 * Kernels on other nets can. It is an error if a Linux host has that address. For any other node it is only a note,
 * because the kernel may never need to address it: our own host code, and not the kernel, sends to the first hop.
 */
function checkBroadcastAddresses({ topology, drafts }: CheckContext): string[] {
  const hosts = linuxHosts(topology);
  const notes: string[] = [];
  for (const net of new Set(hosts.map(({ attachments }) => attachments[0].net))) {
    const broadcast = broadcastOf(net);
    const owner = lookUp(drafts, net.name).members.find(({ node }) => net.members.get(node) === broadcast);
    if (broadcast === undefined || owner === undefined) continue;
    const other = hosts.find(({ name }) => name !== owner.node && net.members.has(name));
    const has = `${quote(owner.node)} ${owner.address === undefined ? 'is assigned' : 'has'} ${formatAddress(broadcast)}`;
    const result = other
      ? `so the kernel of ${quote(other.name)} cannot reach it`
      : 'which a Linux host cannot have';
    const remedy =
      owner.address === undefined ? 'give the net a class A or B "number"' : 'give it another address';
    const message = `${has}, the broadcast address of net ${quote(net.name)}, ${result}; ${remedy}`;
    if (hosts.some(({ name }) => name === owner.node)) owner.location.report(message);
    else notes.push(message);
  }
  return notes;
}
