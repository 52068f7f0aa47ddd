// Builds the value of a saved scenario's `topology` key. It is the whole topology and not a path, so the file can be moved.
import { dirname } from 'node:path';
import { formatAddress } from '../../../../node/wire/address';
import { formatNumberOrPrefix, isClassful } from '../../../../node/wire/classful';
import { formatPrefix } from '../../../../node/wire/prefix';
import { inlineTopology } from '../../../explore/scenario-text';
import { formatExactDuration, formatRate } from '../../../input/quantity';
import type { SourceLocation } from '../../../input/source-location';
import {
  centerOf,
  CUSTOM_PROTOCOL,
  isCenter,
  isRealRouter,
  type Gateway,
  type RealRouter,
  type Topology,
  type TopologyNode,
} from '../../../topology/common/topology';
import type { RoutingOverride } from '../../../topology/protocols/choice';

/** The topology of a file. The folder that the browser will save the scenario in is unknown, so plug-ins get absolute paths. */
export const sourceOfFile = (
  { value, source }: SourceLocation,
  { name }: Topology,
  override?: RoutingOverride,
): unknown => inlineTopology({ value, name, folder: dirname(source.file), override }, undefined);

const hostEntry = ({ attachments: [{ net, address }] }: TopologyNode): object => ({
  net: net.name,
  address: formatAddress(address),
});

const netsEntry = ({ attachments }: Gateway): Map<string, unknown> =>
  new Map(
    attachments.map(({ net, address, cost, device }) => {
      const entry = { address: formatAddress(address), cost: cost && String(cost), device };
      return [net.name, (cost ?? device) ? entry : entry.address];
    }),
  );

const ownGatewayEntry = ({ protocol, infinity, timers, xnet }: Gateway): object => ({
  protocol,
  infinity: infinity > 0 ? String(infinity) : undefined,
  xnet: xnet ? 'true' : undefined,
  timers: {
    echo: formatExactDuration(timers.echoMs),
    retransmit: formatExactDuration(timers.retransmitMs),
    spacing: formatExactDuration(timers.spacingMs),
    down: `${timers.down.count}/${timers.down.of}`,
    up: `${timers.up.count}/${timers.up.of}`,
  },
});

const routerEntry = ({ router, protocol, infinity, system, kernelRoutes }: RealRouter): object => ({
  router: router.software,
  protocol: protocol === CUSTOM_PROTOCOL ? undefined : protocol,
  config: router.config?.file,
  timers: router.timerPreset,
  infinity: protocol === 'rip' ? String(infinity) : undefined,
  system: protocol === 'bgp' ? String(system) : undefined,
  routes:
    kernelRoutes && new Map(kernelRoutes.map((route) => [formatPrefix(route), formatAddress(route.via)])),
});

/** The nets, addresses, protocols and timers of a running lab. */
export function sourceOfLab(topology: Topology): unknown {
  const { name, nets, nodes, gateways } = topology;
  const mapOf = <T>(
    items: ReadonlyMap<string, T>,
    entry: (item: T) => object | undefined,
  ): Map<string, object> =>
    new Map(
      [...items].flatMap(([key, item]) => [entry(item) ?? []].flat().map((each) => [key, each] as const)),
    );
  const hosts = mapOf(nodes, (node) =>
    node.kind === 'host' && !isCenter(node) ? hostEntry(node) : undefined,
  );
  const center = centerOf(topology);
  return {
    name,
    nets: mapOf(nets, ({ type, mtu, delayMs, bitsPerSecond, ...prefix }) => ({
      [isClassful(prefix) ? 'number' : 'prefix']: formatNumberOrPrefix(prefix),
      type,
      mtu: String(mtu),
      delay: delayMs ? formatExactDuration(delayMs) : undefined,
      rate: bitsPerSecond ? formatRate(bitsPerSecond) : undefined,
    })),
    gateways: mapOf(gateways, (gateway) => ({
      nets: netsEntry(gateway),
      ...(isRealRouter(gateway) ? routerEntry(gateway) : ownGatewayEntry(gateway)),
    })),
    hosts: hosts.size > 0 ? hosts : undefined,
    monitor: center && {
      ...hostEntry(center),
      name: center.name,
      every: formatExactDuration(center.timers.echoMs),
    },
  };
}
