// A running lab's topology, read back from what its containers were told, and from its last reset. Compose leaves no other trace of it.
import type { NodeConfig } from '../../../node/base/config';
import {
  CONFIG_VARIABLE,
  type ContainerConfig,
  type MonitorContainer,
} from '../../../node/platform/container-config';
import { readSetup, type Setup } from '../../../node/platform/redis/setup';
import { netOf, toAddress } from '../../../node/wire/address';
import { MAX_MTU } from '../../../node/wire/command';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { RedisConnection } from '../../store/connection';
import { TIMER_PRESETS } from '../../topology/schema';
import {
  lookUp,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../topology/topology';
import { inParallel, type DockerEngine } from './engine';
import type { LabInfo } from './inventory';

/** True to the nets, addresses and timers. It knows no gateway's `neighbors`, `system` or rules, and so is not for the oracle. */
export async function topologyOf(engine: DockerEngine, lab: LabInfo): Promise<Topology> {
  const [{ monitor, nodes: atStart }, setup] = await Promise.all([readTold(engine, lab), setupOf(lab)]);
  const told = new Map((setup?.nodes ?? atStart).map((node) => [node.name, node]));
  const interfaces = new Map(
    [...told.values()].flatMap((node) => node.interfaces.map((each) => [each.net, each])),
  );
  const stations = Object.entries(monitor.names.stations).map(
    ([address, name]) => [name, toAddress(address)] as const,
  );

  const nets = new Map<string, Net>();
  for (const [zero, name] of Object.entries(monitor.names.nets)) {
    const number = netOf(toAddress(zero));
    const { mtu = MAX_MTU, delayMs, bitsPerSecond } = interfaces.get(name) ?? {};
    const members = new Map(stations.filter(([, address]) => netOf(address) === number));
    nets.set(name, { name, number, mtu, delayMs, bitsPerSecond, members });
  }

  const nodes = new Map<string, TopologyNode>();
  for (const name of Object.values(monitor.nodes)) {
    // Compose makes no container for a gateway with `start: false`.
    const config = told.get(name);
    const own =
      config?.interfaces.map(({ net }) => lookUp(nets, net)) ??
      [...nets.values()].filter(({ members }) => members.has(name));
    const [first, ...others] = own.map((net): Attachment => ({ net, address: lookUp(net.members, name) }));
    if (first === undefined) continue;
    const common = { name, timers: config?.timers ?? TIMER_PRESETS.fast, start: true };
    if (config?.kind === 'host') {
      const program = lab.containers.some(({ host }) => host === name)
        ? { env: new Map<string, string>() }
        : undefined;
      nodes.set(name, { ...common, kind: 'host', attachments: [first], tun: config.tun, program });
    } else {
      const { protocol = 'ggp', infinity = 0, reassembly = false, xnet = false } = config ?? {};
      const routing = {
        protocol,
        nonRouting: 'redundant' as const,
        infinity,
        reassembly,
        xnet,
        system: 0,
        refuse: new Set<string>(),
      };
      nodes.set(name, { ...common, kind: 'gateway', attachments: [first, ...others], ...routing });
    }
  }
  const gateways = new Map(
    [...nodes].filter((entry): entry is [string, Gateway] => entry[1].kind === 'gateway'),
  );
  return {
    name: (setup ?? monitor).topology,
    nets,
    nodes,
    gateways,
    hmpPassword: monitor.password,
    notes: [],
  };
}

/** What a lab's containers were told at start. */
export interface Told {
  readonly monitor: MonitorContainer;
  readonly nodes: readonly NodeConfig[];
  /** The labels of each container of catenet's own image, which hold those of that image. */
  readonly labels: readonly Readonly<Record<string, string>>[];
}

export async function readTold(engine: DockerEngine, lab: LabInfo): Promise<Told> {
  const configs: ContainerConfig[] = [];
  const labels: Record<string, string>[] = [];
  await inParallel(
    lab.containers.filter(({ role }) => role !== 'program'),
    async ({ name }) => {
      const { Config } = await engine
        .holding(name)
        .call(`inspect ${name}`, (docker) => docker.getContainer(name).inspect());
      labels.push(Config.Labels);
      const variable = Config.Env?.find((each) => each.startsWith(`${CONFIG_VARIABLE}=`));
      if (variable) configs.push(JSON.parse(variable.slice(CONFIG_VARIABLE.length + 1)) as ContainerConfig);
    },
  );
  const monitor = configs.find((config) => config.role === 'monitor');
  if (monitor === undefined) throw new EnvironmentError(`lab ${quote(lab.name)} has no monitor`);
  return { monitor, nodes: configs.flatMap((config) => (config.role === 'node' ? config.node : [])), labels };
}

/** A lab without its Redis can still be looked into, and its wiring is as it was at start. */
async function setupOf({ name, redisUrl }: LabInfo): Promise<Setup | undefined> {
  if (redisUrl === undefined) return undefined;
  let redis: RedisConnection | undefined;
  try {
    redis = await RedisConnection.open(redisUrl);
    return await redis.withClient((client) => readSetup(client, name));
  } catch (error) {
    if (error instanceof EnvironmentError) return undefined;
    throw error;
  } finally {
    redis?.close();
  }
}
