// Refuses a catenet that the gateways could not route.
import { MAX_NEIGHBORS, MAX_NETS } from '../../node/routing/routing';
import { largestUpdate, MAX_COUNT } from '../../node/wire/ggp';
import { IP_HEADER_BYTES } from '../../node/wire/ip';
import type { Place } from '../input/place';
import { quote } from '../input/words';
import type { NetDraft } from './addressing';
import { ShortestPaths, UNDAMAGED } from './paths';
import { gatewaysOn, lookUp, type Topology } from './topology';

const MAX_NODES = 4096;
const MAX_NODES_ON_NET = 1000;
const MAX_INTERFACES = 255;

export function checkSize(nets: ReadonlyMap<string, NetDraft>, nodes: number, root: Place): void {
  if (nets.size > MAX_NETS)
    root.at('nets').key.fail(`${nets.size} nets are more than the limit of ${MAX_NETS}`);
  if (nodes > MAX_NODES)
    root.at('gateways').key.fail(`${nodes} nodes are more than the limit of ${MAX_NODES}`);
  for (const { name, members, place } of nets.values()) {
    if (members.length > MAX_NODES_ON_NET) {
      place.key.fail(`net ${quote(name)} has ${members.length} nodes; the limit is ${MAX_NODES_ON_NET}`);
    }
  }
}

export function checkRoutable(topology: Topology, placeOfNet: (net: string) => Place, gateways: Place): void {
  const crowds = new Map([...topology.nets].map(([name, net]) => [name, gatewaysOn(topology, net).length]));
  for (const { name, attachments } of topology.gateways.values()) {
    const neighbors = attachments.reduce((sum, { net }) => sum + lookUp(crowds, net.name) - 1, 0);
    if (attachments.length > MAX_INTERFACES || neighbors > MAX_NEIGHBORS) {
      const has = `gateway ${quote(name)} has ${attachments.length} nets and ${neighbors} neighbors`;
      gateways.at(name).key.fail(`${has}; the limits are ${MAX_INTERFACES} and ${MAX_NEIGHBORS}`);
    }
  }
  checkUpdatesFit(topology, crowds, placeOfNet);
  checkDiameter(topology, gateways);
}

function checkUpdatesFit(
  { nets, gateways }: Topology,
  crowds: ReadonlyMap<string, number>,
  placeOfNet: (net: string) => Place,
): void {
  const numbers = [...nets.values()].filter(({ name }) => crowds.get(name)).map(({ number }) => number);
  const infinity = Math.max(...[...gateways.values()].map((gateway) => gateway.infinity));
  const { groups, bytes } = largestUpdate(numbers, infinity);
  const needed = IP_HEADER_BYTES + bytes;
  for (const { name, mtu } of nets.values()) {
    if (lookUp(crowds, name) < 2) continue;
    if (groups > MAX_COUNT) {
      const has = `a routing update could need ${groups} distance groups, and holds ${MAX_COUNT}`;
      placeOfNet(name).key.fail(`${has}; lower "infinity"`);
    }
    if (needed > mtu) {
      const has = `a full routing update of ${needed} bytes does not fit the mtu of net ${quote(name)} (${mtu})`;
      placeOfNet(name).at('mtu').report(`${has}, and this version does not fragment; raise the mtu`);
    }
  }
}

function checkDiameter(topology: Topology, gateways: Place): void {
  // No path passes a gateway twice.
  if ([...topology.gateways.values()].every(({ infinity }) => infinity >= topology.gateways.size)) return;
  const paths = new ShortestPaths(topology, UNDAMAGED);
  for (const net of topology.nets.values()) {
    for (const [{ name, infinity }, distance] of paths.distancesTo(net, () => Infinity)) {
      if (distance < infinity) continue;
      const far = `net ${quote(net.name)} lies ${distance} hops from gateway ${quote(name)}`;
      gateways
        .at(name)
        .key.fail(`${far}, and "infinity" is ${infinity}; it must exceed every distance (255 at most)`);
    }
  }
}
