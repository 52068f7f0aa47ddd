// Derives a topology from the configuration of a lab's containers. This is only for a lab that has no stored topology,
// because it was started from a compose file that an earlier version wrote.
import type { Setup } from '../../../node/platform/redis/setup';
import { toAddress } from '../../../node/wire/address';
import { toPrefix } from '../../../node/wire/classful';
import { MAX_MTU } from '../../../node/wire/command';
import { contains } from '../../../node/wire/prefix';
import {
  lookUp,
  type Attachment,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../topology/common/topology';
import { TIMER_PRESETS } from '../../topology/routing/timers';
import type { ContainerConfigs } from './container-configs';
import type { LabInfo } from './resources/inventory';

/**
 * The nets, addresses and timers are exact. The gateways' `neighbors`, `system` and routing rules are only defaults, so
 * the result must not be used to compute the expected routes.
 */
export function deriveLegacyTopology(
  lab: LabInfo,
  { monitor, nodes: initialNodes }: ContainerConfigs,
  setup: Setup | undefined,
): Topology {
  const configs = new Map((setup?.nodes ?? initialNodes).map((node) => [node.name, node]));
  const interfaces = new Map(
    [...configs.values()].flatMap((node) => node.interfaces.map((each) => [each.net, each])),
  );
  const stations = Object.entries(monitor.names.stations).map(
    ([address, name]) => [name, toAddress(address)] as const,
  );

  const nets = new Map<string, Net>();
  for (const [key, name] of Object.entries(monitor.names.nets)) {
    const prefix = toPrefix(key);
    const { type, mtu = MAX_MTU, delayMs, bitsPerSecond } = interfaces.get(name) ?? {};
    const members = new Map(stations.filter(([, address]) => contains(prefix, address)));
    nets.set(name, { name, ...prefix, type, mtu, delayMs, bitsPerSecond, members });
  }

  const nodes = new Map<string, TopologyNode>();
  for (const name of Object.values(monitor.nodes)) {
    // Compose creates no container for a gateway with `start: false`.
    const config = configs.get(name);
    const nodeNets =
      config?.interfaces.map(({ net }) => lookUp(nets, net)) ??
      [...nets.values()].filter(({ members }) => members.has(name));
    const [first, ...others] = nodeNets.map((net): Attachment => ({
      net,
      address: lookUp(net.members, name),
    }));
    if (first === undefined) continue;
    const common = { name, timers: config?.timers ?? TIMER_PRESETS.fast, start: true };
    if (config?.kind === 'host') {
      const program = lab.containers.some(({ host }) => host === name)
        ? { env: new Map<string, string>() }
        : undefined;
      nodes.set(name, { ...common, kind: 'host', attachments: [first], tun: config.tun, program });
    } else {
      const {
        protocol = 'ggp',
        infinity = 0,
        reassembly = false,
        xnet = false,
      } = config?.kind === 'gateway' ? config : {};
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
