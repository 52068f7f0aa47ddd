// Computes which nodes can reach each other, as specified under "Delivered" in
// docs/reference/expectations.md, and when a probe between them must be answered.
import { Links } from './links';
import { isConverged, routeInstants, Snapshot } from './routes';

/** How long a host with several gateways may take to switch away from a failed gateway, or back to it. */
const FIRST_HOP_MS = 3000;
/** A queue `limit` does not count as lossy, because the runner's probes must not overflow it. */
const isLossy = ({ kind, loss, corrupt }) => kind === 'impair' && (loss ?? corrupt) !== undefined;

/** Whether the node can send to that net, whichever working gateway it uses. */
function hasWayToNet(links, node, net) {
  const { network } = links;
  if (links.isAttached(node, net)) return true;
  const distances = links.distancesToNet(net);
  const isClose = (gateway) => distances.get(gateway) < network.infinity;
  if (network.gateways.includes(node)) return isClose(node);
  const firstHops = links.neighborsOf(node);
  return firstHops.length > 0 && firstHops.every(({ gateway }) => isClose(gateway));
}

/** Whether there is a path in both directions, whichever of their working addresses the two nodes use. */
export function surelyReach(links, a, b) {
  const leadsTo = (from, to) => {
    const nets = links.network.netsOf(to);
    const working = nets.filter((net) => links.isAttached(to, net));
    return working.length > 0 && working.every((net) => !links.isSplit(net) && hasWayToNet(links, from, net));
  };
  return leadsTo(a, b) && leadsTo(b, a);
}

/** Whether any chain of working links joins the two. */
export function areJoined(links, a, b) {
  const { network } = links;
  if (network.netsOf(a).some((net) => links.areLinked(a, b, net))) return true;
  const gatewaysOf = (node) =>
    links.gateways.includes(node) ? [node] : links.neighborsOf(node).map(({ gateway }) => gateway);
  const distances = links.distancesTo(gatewaysOf(b));
  return gatewaysOf(a).some((gateway) => distances.has(gateway));
}

/** The pairs of nodes that `delivered` must test at that moment. */
export function pairsToAsk({ network, timeline }, atMs) {
  const links = new Links(network, timeline, atMs);
  const nodes = network.hosts.length < 2 ? network.nodes : network.hosts;
  return nodes
    .flatMap((a, at) => nodes.slice(at + 1).map((b) => [a, b]))
    .filter(([a, b]) => surelyReach(links, a, b));
}

/**
 * Whether, for the whole period, the routes were correct, no fault changed, and nothing could drop a probe.
 */
export function wasNetworkRight(context, fromMs, untilMs) {
  const { network, timeline, flows } = context;
  const hasChoice = network.hosts.some((host) => network.gatewaysBeside(host).length > 1);
  const sinceMs = hasChoice ? fromMs - FIRST_HOP_MS : fromMs;
  const hasQueue =
    Object.values(network.topology.nets).some(({ rate }) => rate) ||
    timeline.faults.some(({ limit }) => limit);
  if (sinceMs < 0 || network.staticGateways.length > 0) return false;
  if (network.hasQueueOfOne || (hasQueue && flows.size > 0)) return false;
  if (timeline.changesBetween(sinceMs, untilMs).length > 0 || timeline.faultsAt(sinceMs).some(isLossy))
    return false;
  return routeInstants(context, sinceMs, untilMs).every((atMs) => isConverged(new Snapshot(context, atMs)));
}
