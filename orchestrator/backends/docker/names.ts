// Docker's names for a lab's parts. None of the user's names has a dot, so a dot keeps ours apart from theirs.
import { createHash } from 'node:crypto';
import type { Topology } from '../../topology/topology';

export const IMAGE = 'catenet:local';
/** Where the image holds the node program, as docker/Dockerfile does too, and how it is run. */
export const BUNDLE_PATH = '/opt/catenet/node.js';
export const PROGRAM = ['node', BUNDLE_PATH];
/** As Docker is asked to lend it to a container. */
export const TUN = { PathOnHost: '/dev/net/tun', PathInContainer: '/dev/net/tun', CgroupPermissions: 'rwm' };
export const REDIS_PORT = 6379;

export const LABEL = {
  lab: 'catenet.lab',
  /** `gateway`, `host`, `program`, `monitor` or `redis`. */
  role: 'catenet.role',
  node: 'catenet.node',
  /** Of a program: the host that it runs on. */
  host: 'catenet.host',
  /** Differs between two attempts at a lab of one name, so that each removes only its own. */
  instance: 'catenet.instance',
  /** The process that is to remove it. A lab that stays has none. */
  owner: 'catenet.owner',
  /** On the `access` and `management` networks of a lab that spans engines: their names, with commas between. */
  engines: 'catenet.engines',
  /** On each container of such a lab: the one that has it. */
  engine: 'catenet.engine',
} as const;

/** The role of the container that looks at the machine, and belongs to no lab of the user's. */
export const PROBE_ROLE = 'probe';

export const digest = (text: string | Buffer): Buffer => createHash('sha256').update(text).digest();

/** The name itself where Docker takes it; otherwise what Docker takes of it, and a hash. */
function slug(name: string): string {
  if (/^[a-z0-9][\w-]*$/i.test(name)) return name;
  return `${name.normalize('NFD').replace(/[^a-z0-9]/gi, '') || 'x'}.${digest(name).toString('hex', 0, 5)}`;
}

/** A node's service in a compose file, beside `monitor` and `redis`. */
export const nodeService = (node: string): string =>
  ['monitor', 'redis'].includes(node) ? `${node}.node` : slug(node);

/** The container of a host's `image` or `command`. */
export const programService = (host: string): string => `${nodeService(host)}.program`;

export const servicesOf = ({ nodes }: Topology): string[] => [
  ...[...nodes.keys()].map(nodeService),
  ...[...nodes.values()].flatMap((node) =>
    node.kind === 'host' && node.program ? programService(node.name) : [],
  ),
  'monitor',
  'redis',
];

/** The keys of the two networks that every lab has. */
export const MANAGEMENT = 'management';
export const ACCESS = 'access';

/** A net's network in a compose file, beside `management` and `access`. */
export const netKey = (net: string): string => `net.${slug(net)}`;

/** A swarm takes no dots in a network's name, and 63 characters at most. */
export function overlayName(lab: string, key: string): string {
  const name = dockerName(lab, key);
  return `${name.replace(/[^a-z0-9]+/gi, '-').slice(0, 52)}-${digest(name).toString('hex', 0, 5)}`;
}

/** The name, on the engine, of a service's container or of a network. */
export const dockerName = (lab: string, key: string): string => `catenet-${slug(lab)}.${key}`;
