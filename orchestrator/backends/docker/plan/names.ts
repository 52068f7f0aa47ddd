// The Docker names and labels of a lab's parts. A user's name never contains a dot, so names with a dot cannot collide
// with it.
import { createHash } from 'node:crypto';
import { nodeLogName, safeName } from '../../../lab/log-names';
import type { Topology } from '../../../topology/common/topology';

export const IMAGE = 'catenet:local';
/** The path of the node program in the image. docker/Dockerfile uses the same path. */
export const BUNDLE_PATH = '/opt/catenet/node.js';
export const PROGRAM = ['node', BUNDLE_PATH];
/** The TUN device, in the form of Docker's `Devices` option. */
export const TUN = { PathOnHost: '/dev/net/tun', PathInContainer: '/dev/net/tun', CgroupPermissions: 'rwm' };
export const REDIS_PORT = 6379;
/** The name and port at which a container on the `access` network finds the metrics of a lab that serves them. */
export const METRICS_HOST = 'metrics';
export const METRICS_PORT = 9464;

export const LABEL = {
  lab: 'catenet.lab',
  /** `gateway`, `host`, `kernel`, `program`, `monitor` or `redis`. */
  role: 'catenet.role',
  node: 'catenet.node',
  /** On a program's container: the host that the program runs on. */
  host: 'catenet.host',
  /** On a program's container: digests of its `files` and of its `setup`. */
  files: 'catenet.files',
  setup: 'catenet.setup',
  /** On a kernel container: the node whose devices it has. */
  kernelOf: 'catenet.kernel-of',
  /** In a compose file, on each container of a Linux host: a digest of the node's and the kernel container's settings. */
  hostDigest: 'catenet.host-digest',
  /** On each container of a lab whose Linux hosts have kernel containers. Those of the first release have none. */
  isolated: 'catenet.isolated',
  /**
   * A random id of one attempt to create a lab, so that two attempts with the same name each remove only their own
   * parts.
   */
  instance: 'catenet.instance',
  /** The process that will remove the lab. A lab that is meant to keep running has no owner. */
  owner: 'catenet.owner',
  /** On the `access` and `management` networks of a lab that spans engines: the engines' names, separated by commas. */
  engines: 'catenet.engines',
  /** On each container of such a lab: the engine that runs it. */
  engine: 'catenet.engine',
} as const;

/** The role of the container that inspects the machine. It is not part of any user's lab. */
export const PROBE_ROLE = 'probe';

export const digest = (text: string | Buffer): Buffer => createHash('sha256').update(text).digest();

/** The name of a node's service in a compose file. A service's log is saved under the service's name. */
export const nodeService = nodeLogName;

/** The service that runs a node's `image` or `command`, or a router's daemon. */
export const programService = (host: string): string => `${nodeService(host)}.program`;

/** The service that has the network namespace of a Linux host or a real router: only `lo` and its TUN or TAP devices. */
export const kernelService = (host: string): string => `${nodeService(host)}.kernel`;

/** The services whose logs are saved. A kernel container writes nothing unless its start fails, which is reported. */
export const servicesOf = ({ nodes }: Topology): string[] => [
  ...[...nodes.keys()].map(nodeService),
  ...[...nodes.values()].flatMap(({ name, program }) => (program ? programService(name) : [])),
  'monitor',
  'redis',
];

/** The keys of the two networks that every lab has. */
export const MANAGEMENT = 'management';
export const ACCESS = 'access';

/** The key of a net's network in a compose file. It must differ from `management` and `access`. */
export const netKey = (net: string): string => `net.${safeName(net)}`;

/** A swarm allows no dots in a network's name, and at most 63 characters. */
export function overlayName(lab: string, key: string): string {
  const name = dockerName(lab, key);
  return `${name.replace(/[^a-z0-9]+/gi, '-').slice(0, 52)}-${digest(name).toString('hex', 0, 5)}`;
}

/** The name, on the engine, of a service's container or of a network. */
export const dockerName = (lab: string, key: string): string => `catenet-${safeName(lab)}.${key}`;
