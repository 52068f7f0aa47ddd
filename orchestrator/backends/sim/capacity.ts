// Refuses a catenet whose routes would not fit in Node's heap, which ends a process without a word of why.
import { getHeapStatistics } from 'node:v8';
import { EnvironmentError } from '../../base/errors';
import { isStatic, routingFrom } from '../../topology/systems';
import type { Gateway, Topology } from '../../topology/topology';

/** About what one gateway's route to one net takes, with its share of the rows and updates. */
const ROUTE_BYTES = 300;
const GB = 2 ** 30;

/** Each running gateway comes to hold a route to every net of those that it is joined to. */
function countRoutes(topology: Topology): number {
  const counted = new Set<Gateway>();
  let routes = 0;
  for (const gateway of topology.gateways.values()) {
    if (counted.has(gateway) || isStatic(gateway) || !gateway.start) continue;
    const joined = [...routingFrom(topology, gateway, (way) => way.gateway.start)];
    for (const member of joined) counted.add(member);
    routes +=
      joined.length * new Set(joined.flatMap(({ attachments }) => attachments.map(({ net }) => net))).size;
  }
  return routes;
}

export function checkCapacity(topology: Topology, heapBytes = getHeapStatistics().heap_size_limit): void {
  if (topology.gateways.size * topology.nets.size * ROUTE_BYTES <= heapBytes) return;
  const routes = countRoutes(topology);
  const bytes = routes * ROUTE_BYTES;
  if (bytes <= heapBytes) return;
  throw new EnvironmentError(
    `the gateways of ${topology.name} would hold ${routes.toLocaleString('en')} routes, which take about ` +
      `${(bytes / GB).toFixed(1)} GB to simulate, and Node may use ${(heapBytes / GB).toFixed(1)} GB; ` +
      `if the machine has the memory, set NODE_OPTIONS=--max-old-space-size=${1024 * Math.ceil((2 * bytes) / GB)}`,
  );
}
