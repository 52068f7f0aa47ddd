// Describes a lab's containers and networks as data. Both the orchestrator and the compose files work from this plan.
import { CONFIG_VARIABLE, type ContainerConfig } from '../../../../node/platform/container-config';
import { readSocketsChoice, SOCKETS_VARIABLE } from '../../../../node/platform/sockets-choice';
import { messageOf } from '../../../../node/platform/system';
import { formatAddress } from '../../../../node/wire/address';
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import {
  hasKernel,
  lookUp,
  nodesWithKernel,
  type Net,
  type Program,
  type Topology,
} from '../../../topology/common/topology';
import { namesOf, nodeConfig } from '../../../topology/configs';
import { samplingMs } from '../../../topology/timing';
import { describeKernelNode } from '../../common/describe-node';
import { configFormatOf } from './config-format';
import { BRIDGE_PORTS, MAX_NODES } from './capacity';
import {
  KERNEL_CAPABILITIES,
  kernelCommandOf,
  kernelPlan,
  programCapabilities,
  type KernelPlan,
} from './kernel';
import {
  ACCESS,
  dockerName,
  IMAGE,
  kernelService,
  LABEL,
  MANAGEMENT,
  METRICS_HOST,
  METRICS_PORT,
  netKey,
  nodeService,
  overlayName,
  PROGRAM,
  programService,
  REDIS_PORT,
} from './names';
import type { Placement } from './placement';
import { topologyVariables } from './stored-topology';
import { addressIn, formatBlock, upperHalf, type Subnets } from './subnets';

const UDP_PORT = 8230;
/**
 * The IP and UDP headers around each datagram. Without room for them, the kernel would fragment a datagram of the net's
 * full MTU.
 */
const TUNNEL_BYTES = 28;
/** Docker subtracts the VXLAN headers from the MTU that an overlay is given. */
const VXLAN_BYTES = 50;
/**
 * A node waits for the monitor before it starts. In a lab of more than FEW_NODES, it waits this long per node of the
 * lab.
 */
const MONITOR_WAIT_PER_NODE_MS = 3000;
const FEW_NODES = 12;

/** Linux limits an environment variable to 128 KiB. */
const MAX_CONFIG_BYTES = 127 * 1024;

/** The `access` network of a lab that serves metrics has room for this many of the user's own containers. */
const ACCESS_GUESTS = 13;

const REDIS = ['redis-server', '--save', '', '--protected-mode', 'no', '--loglevel', 'warning'];

type Labels = Readonly<Record<string, string>>;

export interface NetworkPlan {
  readonly key: string;
  readonly name: string;
  readonly subnet: string;
  /**
   * The indexes of the engines that have containers on the network. With one engine it is a bridge, and otherwise an
   * overlay.
   */
  readonly engines: readonly number[];
  /**
   * The range from which Docker takes the addresses that it chooses itself: for each engine of an overlay, and for a
   * user's containers on the `access` network.
   */
  readonly range?: string;
  readonly internal: boolean;
  readonly options: Labels;
  readonly labels: Labels;
}

/** A TCP port that is published on 127.0.0.1. */
export interface PortPlan {
  readonly container: number;
  /** Undefined to take any free port. */
  readonly host?: number;
}

interface ContainerName {
  readonly service: string;
  readonly name: string;
}

export interface ContainerPlan extends ContainerName {
  readonly role: 'gateway' | 'host' | 'kernel' | 'program' | 'monitor' | 'redis';
  readonly image: string;
  /** The index of its engine. */
  readonly engine: number;
  readonly node?: string;
  readonly start: boolean;
  /** Undefined to run the image's default command. */
  readonly command: readonly string[] | undefined;
  readonly environment: Labels;
  readonly capabilities: readonly string[];
  /** The container's address on each of its networks, and any further DNS names that it has there. */
  readonly networks: readonly (readonly [key: string, address: string, aliases?: string[]])[];
  readonly ports: readonly PortPlan[];
  readonly labels: Labels;
  /** True for a node that creates TUN or TAP devices. */
  readonly usesTun?: boolean;
  /** For a kernel container: its settings, and the container of its node, whose PID namespace it uses. */
  readonly kernel?: KernelPlan & { readonly nodeContainer: ContainerName };
  /** For a program: its node as the subject of a message, and all that the topology says of it. */
  readonly program?: Program & { readonly subject: string };
  /** For a program: the kernel container of its host, whose network namespace it uses, and its node's service. */
  readonly hostContainer?: ContainerName & { readonly nodeService: string };
}

export interface Plan {
  readonly networks: readonly NetworkPlan[];
  readonly containers: readonly ContainerPlan[];
}

/**
 * Redis, the monitor and any node that is not in `placement` go on the first engine. With `metricsPort`, the monitor
 * serves metrics, which are published on that port, or on any free port if it is 0.
 */
export function planLab(
  topology: Topology,
  lab: string,
  seed: number,
  subnets: Subnets,
  placement: Placement = new Map(),
  metricsPort?: number,
): Plan {
  if (topology.nodes.size > MAX_NODES) {
    throw tooLarge(
      topology,
      `it has more than ${MAX_NODES} nodes, and no setting gives a Linux bridge over ${BRIDGE_PORTS} ports`,
    );
  }
  const networks: NetworkPlan[] = [];
  const engineOf = (node: string): number => placement.get(node) ?? 0;
  /**
   * `members` has the engine of each container on the network. Returns a function that gives the nth container's
   * address.
   */
  const addNetwork = (
    key: string,
    members: readonly number[],
    internal: boolean,
    { mtu, guests = 0 }: { mtu?: number; guests?: number } = {},
  ): ((index: number) => string) => {
    const engines = [...new Set(members)];
    const spans = engines.length > 1;
    const hasRange = spans || guests > 0;
    const block = subnets.take(Math.max(members.length, guests), hasRange ? 2 : 1);
    const range = hasRange ? formatBlock(upperHalf(block)) : undefined;
    const headers = TUNNEL_BYTES + (spans ? VXLAN_BYTES : 0);
    const options: Labels =
      mtu === undefined ? {} : { 'com.docker.network.driver.mtu': String(mtu + headers) };
    const labels = { [LABEL.lab]: lab };
    const name = (spans ? overlayName : dockerName)(lab, key);
    networks.push({ key, name, subnet: formatBlock(block), engines, range, internal, options, labels });
    return (index) => addressIn(block, index);
  };
  const nameOf = (service: string): ContainerName => ({ service, name: dockerName(lab, service) });
  const linux = nodesWithKernel(topology);
  const container = (
    plan: Pick<ContainerPlan, 'service' | 'role' | 'networks'> & Partial<ContainerPlan>,
    config?: ContainerConfig,
  ): ContainerPlan => {
    const json = JSON.stringify(config ?? null);
    if (Buffer.byteLength(json) > MAX_CONFIG_BYTES) {
      throw tooLarge(topology, `the configuration of ${plan.service} is over ${MAX_CONFIG_BYTES} bytes`);
    }
    return {
      name: dockerName(lab, plan.service),
      start: true,
      image: IMAGE,
      engine: 0,
      command: PROGRAM,
      environment: {
        ...(config && { [CONFIG_VARIABLE]: json }),
        ...(config?.role === 'node' && socketsSetting()),
        ...(config?.role === 'monitor' && topologyVariables(topology)),
      },
      capabilities: [],
      ports: [],
      ...plan,
      labels: {
        [LABEL.lab]: lab,
        [LABEL.role]: plan.role,
        ...(plan.node ? { [LABEL.node]: plan.node } : {}),
        ...(linux.length > 0 && { [LABEL.isolated]: 'true' }),
        ...plan.labels,
      },
    };
  };

  const management = addNetwork(MANAGEMENT, [0, 0, ...[...topology.nodes.keys()].map(engineOf)], true);
  // An internal network cannot publish a port, so Redis, and a monitor that serves metrics, also have an ordinary one.
  const hasMetrics = metricsPort !== undefined;
  const access = hasMetrics
    ? addNetwork(ACCESS, [0, 0], false, { guests: ACCESS_GUESTS })
    : addNetwork(ACCESS, [0], false);
  const [redisAddress, monitorAddress] = [management(0), management(1)];
  const managementAddresses = new Map(
    [...topology.nodes.keys()].map((node, index) => [node, management(index + 2)]),
  );
  const underlayAddresses = new Map<string, ReadonlyMap<string, string>>();
  for (const { name, members, mtu } of topology.nets.values()) {
    if (members.size === 0) continue;
    const address = addNetwork(netKey(name), [...members.keys()].map(engineOf), true, { mtu });
    underlayAddresses.set(name, new Map([...members.keys()].map((node, index) => [node, address(index)])));
  }
  const underlayAddress = (net: Net, node: string): string =>
    lookUp(lookUp(underlayAddresses, net.name), node);
  const configs = new Map([...topology.nodes].map(([name, node]) => [name, nodeConfig(topology, node)]));
  const format = configFormatOf(topology, [...configs.values()]);
  const common = { format, port: UDP_PORT, password: topology.hmpPassword } as const;

  const nodes = [...topology.nodes.values()].map((node) => {
    const usesTun = hasKernel(node);
    const nets = node.attachments.map(({ net }) => net);
    const underlay = nets.flatMap((net) =>
      [...net.members].map(
        ([member, address]) => [formatAddress(address), underlayAddress(net, member)] as const,
      ),
    );
    return container(
      {
        service: nodeService(node.name),
        role: node.kind,
        node: node.name,
        engine: engineOf(node.name),
        start: node.start,
        capabilities: usesTun ? KERNEL_CAPABILITIES : ['NET_ADMIN'],
        usesTun,
        networks: [
          [MANAGEMENT, lookUp(managementAddresses, node.name)],
          ...nets.map((net) => [netKey(net.name), underlayAddress(net, node.name)] as const),
        ],
      },
      {
        ...common,
        role: 'node',
        seed,
        management: lookUp(managementAddresses, node.name),
        node: lookUp(configs, node.name),
        underlay: Object.fromEntries(underlay),
        monitorWaitMs:
          topology.nodes.size > FEW_NODES ? topology.nodes.size * MONITOR_WAIT_PER_NODE_MS : undefined,
        hasKernelContainer: usesTun || undefined,
      },
    );
  });
  const kernels = linux.map((node) =>
    container({
      service: kernelService(node.name),
      role: 'kernel',
      engine: engineOf(node.name),
      start: node.start,
      command: kernelCommandOf(lookUp(configs, node.name), format),
      capabilities: KERNEL_CAPABILITIES,
      labels: { [LABEL.kernelOf]: node.name },
      networks: [],
      kernel: { ...kernelPlan(topology, node), nodeContainer: nameOf(nodeService(node.name)) },
    }),
  );
  const programs = linux.flatMap((node) => {
    const { name, program } = node;
    if (program === undefined) return [];
    return container({
      service: programService(name),
      role: 'program',
      engine: engineOf(name),
      image: program.image ?? IMAGE,
      command: program.command,
      capabilities: programCapabilities(node),
      environment: Object.fromEntries(program.env),
      labels: { [LABEL.host]: name },
      program: { ...program, subject: describeKernelNode(node) },
      networks: [],
      hostContainer: { ...nameOf(kernelService(name)), nodeService: nodeService(name) },
    });
  });
  const redis = container({
    service: 'redis',
    role: 'redis',
    command: REDIS,
    ports: [{ container: REDIS_PORT }],
    networks: [
      [ACCESS, access(0)],
      [MANAGEMENT, redisAddress],
    ],
  });
  const monitor = container(
    {
      service: 'monitor',
      role: 'monitor',
      ports: hasMetrics ? [{ container: METRICS_PORT, host: metricsPort || undefined }] : [],
      networks: hasMetrics
        ? [
            [ACCESS, access(1), [METRICS_HOST]],
            [MANAGEMENT, monitorAddress],
          ]
        : [[MANAGEMENT, monitorAddress]],
    },
    {
      ...common,
      role: 'monitor',
      lab,
      topology: topology.name,
      redis: `redis://${redisAddress}:${REDIS_PORT}`,
      management: monitorAddress,
      sampleIntervalMs: samplingMs(topology),
      nodes: Object.fromEntries([...managementAddresses].map(([node, address]) => [address, node])),
      names: namesOf(topology),
      metricsPort: hasMetrics ? METRICS_PORT : undefined,
    },
  );
  return { networks, containers: [redis, ...nodes, monitor, ...kernels, ...programs] };
}

/** Passes the user's CATENET_SOCKETS setting on to each node. */
function socketsSetting(): Labels {
  try {
    const choice = readSocketsChoice(process.env[SOCKETS_VARIABLE]);
    return choice === 'auto' ? {} : { [SOCKETS_VARIABLE]: choice };
  } catch (error) {
    throw new InputError(messageOf(error), { cause: error });
  }
}

function tooLarge({ name }: Topology, reason: string): InputError {
  return new InputError(`topology ${quote(name)} is too large for containers: ${reason}; use --backend sim`);
}
