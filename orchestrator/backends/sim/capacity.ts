// Refuses a catenet whose routes would not fit in Node's heap, because running out of heap crashes without a useful
// message.
import { getHeapStatistics } from 'node:v8';
import { EnvironmentError } from '../../base/errors';
import type { Gateway, Topology } from '../../topology/common/topology';
import { isStatic, routingRegion } from '../../topology/routing/systems';

/**
 * The approximate memory for one gateway's route to one net, including its part of the distance matrix and the updates.
 */
const ROUTE_BYTES = 300;
const GB = 2 ** 30;

/** Each running gateway learns a route to every net of the gateways that it is connected to. */
function countRoutes(topology: Topology): number {
  const counted = new Set<Gateway>();
  let routes = 0;
  for (const gateway of topology.gateways.values()) {
    if (counted.has(gateway) || isStatic(gateway) || !gateway.start) continue;
    const connected = [...routingRegion(topology, gateway, (adjacency) => adjacency.gateway.start)];
    for (const member of connected) counted.add(member);
    routes +=
      connected.length *
      new Set(connected.flatMap(({ attachments }) => attachments.map(({ net }) => net))).size;
  }
  return routes;
}

export function checkCapacity(topology: Topology, heapBytes = getHeapStatistics().heap_size_limit): void {
  if (topology.gateways.size * topology.nets.size * ROUTE_BYTES <= heapBytes) return;
  const routes = countRoutes(topology);
  const bytes = routes * ROUTE_BYTES;
  if (bytes <= heapBytes) return;
  throw new EnvironmentError(
    `the gateways of ${topology.name} would have ${routes.toLocaleString('en')} routes, which take about ` +
      `${(bytes / GB).toFixed(1)} GB to simulate, and Node may use ${(heapBytes / GB).toFixed(1)} GB; ` +
      `if the machine has the memory, set NODE_OPTIONS=--max-old-space-size=${1024 * Math.ceil((2 * bytes) / GB)}`,
  );
}
