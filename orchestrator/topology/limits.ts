// Rejects a catenet that is too large for the gateways to route.
import { MAX_NEIGHBORS, MAX_NETS } from '../../node/protocols/common/routing';
import { quote } from '../base/wording';
import type { SourceLocation } from '../input/source-location';
import type { NetDraft } from './common/addressing';
import { fixedRoutesOf } from './routing/non-routing';
import { ShortestPaths, UNDAMAGED } from './paths';
import { isNonRouting } from './routing/systems';
import { gatewaysOn, lookUp, ownGateways, type Gateway, type Net, type Topology } from './common/topology';

const MAX_NODES = 4096;
const MAX_NODES_ON_NET = 1000;
const MAX_INTERFACES = 255;

export function checkSize(nets: ReadonlyMap<string, NetDraft>, nodes: number, root: SourceLocation): void {
  if (nets.size > MAX_NETS)
    root.at('nets').key.fail(`${nets.size} nets are more than the limit of ${MAX_NETS}`);
  if (nodes > MAX_NODES)
    root.at('gateways').key.fail(`${nodes} nodes are more than the limit of ${MAX_NODES}`);
  for (const { name, members, location } of nets.values()) {
    if (members.length > MAX_NODES_ON_NET) {
      location.key.fail(`net ${quote(name)} has ${members.length} nodes; the limit is ${MAX_NODES_ON_NET}`);
    }
  }
}

export function checkRoutable(topology: Topology, gateways: SourceLocation): void {
  const gatewayCounts = new Map(
    [...topology.nets].map(([name, net]) => [name, gatewaysOn(topology, net).length]),
  );
  for (const { name, attachments } of topology.gateways.values()) {
    const neighbors = attachments.reduce((sum, { net }) => sum + lookUp(gatewayCounts, net.name) - 1, 0);
    if (attachments.length > MAX_INTERFACES || neighbors > MAX_NEIGHBORS) {
      const has = `gateway ${quote(name)} has ${attachments.length} nets and ${neighbors} neighbors`;
      gateways.at(name).key.fail(`${has}; the limits are ${MAX_INTERFACES} and ${MAX_NEIGHBORS}`);
    }
  }

  checkDiameter(topology, gateways);
  checkRipDiameter(topology, gateways);
}

/** RIP gives an attached net the metric 1, so its `infinity` has to exceed every distance by more than that. */
function checkRipDiameter(topology: Topology, gateways: SourceLocation): void {
  const speakers = [...topology.gateways.values()].filter(({ protocol }) => protocol === 'rip');
  if (speakers.every(({ infinity }) => infinity > speakers.length)) return;
  const speakersOn = new Map(
    [...topology.nets.values()].map((net) => [
      net,
      gatewaysOn(topology, net).filter(({ protocol }) => protocol === 'rip'),
    ]),
  );
  for (const { name, attachments, infinity } of speakers) {
    const distances = new Map(attachments.map(({ net }) => [net, 0]));
    const passed = new Set<Gateway>();
    for (const [near, distance] of distances) {
      if (distance + 1 >= infinity) {
        const problem = `net ${quote(near.name)} lies ${distance} hops from router ${quote(name)}`;
        const remedy = 'use another protocol, or "router: bird" with a greater "infinity"';
        gateways
          .at(name)
          .key.fail(`${problem}, so its RIP metric reaches "infinity" (${infinity}); ${remedy}`);
      }
      for (const speaker of speakersOn.get(near) ?? []) {
        if (passed.has(speaker)) continue;
        passed.add(speaker);
        for (const { net } of speaker.attachments) if (!distances.has(net)) distances.set(net, distance + 1);
      }
    }
  }
}

/** Each gateway's `infinity` has to be greater than its distance to every net. */
function checkDiameter(topology: Topology, gateways: SourceLocation): void {
  // No path passes a gateway twice, so no distance reaches the number of gateways.
  if (ownGateways(topology).every(({ infinity }) => infinity >= topology.gateways.size)) return;
  const paths = new ShortestPaths(topology, UNDAMAGED);
  const routing = [...topology.gateways.values()].filter((gateway) => !isNonRouting(gateway));
  const distancesTo = (net: Net): Map<Gateway, number> => {
    const distances = paths.distancesTo(net, { bounded: false });
    if (routing.length === topology.gateways.size) return distances;
    const fixed = (gateway: Gateway): number => fixedRoutesOf(topology).routeOf(gateway, net)?.distance ?? 0;
    return new Map(routing.map((gateway) => [gateway, distances.get(gateway) ?? fixed(gateway)]));
  };
  const smallestInfinity = Math.min(...routing.map(({ infinity }) => infinity));
  const buffer = new Int16Array(topology.gateways.size);
  for (const net of topology.nets.values()) {
    // In a large topology, searching into one buffer is much faster than building a map for each net.
    if (routing.length === topology.gateways.size) {
      paths.search(net, buffer, { bounded: false });
      if (buffer.every((distance) => distance < smallestInfinity)) continue;
    }
    for (const [{ name, infinity }, distance] of distancesTo(net)) {
      if (distance < infinity) continue;
      const problem = `net ${quote(net.name)} lies ${distance} hops from gateway ${quote(name)}`;
      gateways
        .at(name)
        .key.fail(`${problem}, and "infinity" is ${infinity}; it must exceed every distance (255 at most)`);
    }
  }
}
