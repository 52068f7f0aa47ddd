// A Linux host: our own host, which hands its datagrams to a real kernel through a TUN device. Real programs can run
// on that kernel.
import { formatAddress } from '../../../node/wire/address';
import { quote } from '../../base/wording';
import { BadText, boolean, named, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import { addressCount } from '../common/addressing';
import { commandWords, word, type EntryOf } from '../common/fields';
import { lookUp, type Host, type Topology, type TopologyNode } from '../common/topology';
import { HOST, hostConfig, readHost, type HostEntry } from './host';
import type { CheckContext, NodeKind } from './kind';

const KEYS = {
  tun: boolean
    .optional()
    .describe("Hands the host's datagrams to its container's kernel, through a TUN device."),
  image: scalar('the name of an image, such as redis:7', (text) => {
    if (!/^[a-z0-9][\w.:/@-]{0,254}$/i.test(text)) throw new BadText();
    return text;
  })
    .optional()
    .describe("A container of this image runs on the host's kernel."),
  command: commandWords
    .optional()
    .describe('What that container runs: a list of words, or one line for sh -c.'),
  env: named(word).optional().describe('The environment variables of that container.'),
};
type LinuxEntry = HostEntry & EntryOf<typeof KEYS>;

const isLinuxHost = (node: TopologyNode): node is Host => node.kind === 'host' && node.tun === true;

export const linuxHosts = ({ nodes }: Topology): Host[] => [...nodes.values()].filter(isLinuxHost);

export const LINUX_HOST: NodeKind<Host, LinuxEntry> = {
  ...HOST,
  description: 'a real Linux',
  keys: { ...HOST.keys, ...KEYS },
  requires: ['realPrograms'],
  matchesEntry: ({ tun, image, command, env }) => tun === true || (image ?? command ?? env) !== undefined,
  matchesNode: isLinuxHost,
  read: (entries, context) =>
    [...entries].map(([name, entry]) => ({
      ...readHost(name, entry, context),
      ...readProgram(entry, context.root.at('hosts', name)),
    })),
  check(entries, context) {
    return [...HOST.check(entries, context), ...checkBroadcastAddresses(context)];
  },
  config: (topology, host) => ({ ...hostConfig(topology, host), tun: true }),
};

function readProgram(
  { tun, image, command, env }: LinuxEntry,
  location: SourceLocation,
): Pick<Host, 'tun' | 'program'> {
  if (image === undefined && command === undefined) {
    if (env) location.at('env').key.report('"env" needs an "image" or a "command"');
    return { tun };
  }
  if (tun === false)
    location.at('tun').report('a host with an "image" or a "command" reaches the catenet by "tun"');
  return { tun: true, program: { image, command, env: env ?? new Map() } };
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
    const broadcast = net.number + addressCount(net.number) - 1;
    const owner = lookUp(drafts, net.name).members.find(({ node }) => net.members.get(node) === broadcast);
    if (owner === undefined) continue;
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
