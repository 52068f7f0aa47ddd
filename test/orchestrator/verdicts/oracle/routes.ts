// Judges the conditions on routes and neighbors, exactly.
import { EPSILON, meets } from './bound';
import { Links } from './links';
import { instantsOf, judgeSpans, spansOf } from './timing';

/** The network at the end of one instant: the links that work, and the tables of each running gateway. */
export class Snapshot {
  constructor({ network, timeline, tables }, atMs) {
    this.network = network;
    this.links = new Links(network, timeline, atMs);
    const latestOf = (node) => tables.findLast((each) => each.node === node && each.atMs <= atMs + EPSILON);
    this.tables = new Map(this.links.gateways.map((node) => [node, latestOf(node)]));
  }

  /**
   * A route, with its next hops as attachments. Undefined if there is none, or the gateway is not running.
   */
  route(gateway, net) {
    const address = this.network.addressOfNet(net);
    const route = this.tables.get(gateway)?.routes.find((each) => each.net === address);
    return (
      route && { distance: route.distance, hops: route.via.map((hop) => this.network.attachmentAt(hop)) }
    );
  }

  /** The gateway's neighbors that are up, as attachments. */
  neighborsUp(gateway) {
    return this.tables.get(gateway).neighborsUp.map((address) => this.network.attachmentAt(address));
  }
}

function hasShortestRoutes(snapshot, net) {
  const { links, network } = snapshot;
  const distances = links.distancesToNet(net);
  return links.gateways.every((gateway) => {
    const distance = distances.get(gateway) ?? Infinity;
    const route = snapshot.route(gateway, net);
    if (distance >= network.infinity) return route === undefined;
    if (route?.distance !== distance) return false;
    const isCloser = (hop) =>
      distances.get(hop.node) === distance - 1 && links.areLinked(gateway, hop.node, hop.net);
    const isUpOnBrokenNet = (hop) =>
      snapshot
        .neighborsUp(gateway)
        .some((each) => each.node === hop.node && !links.areLinked(gateway, each.node, each.net));
    if (route.hops.some(isUpOnBrokenNet)) return false;
    return distance === 0 || (route.hops.length > 0 && route.hops.every(isCloser));
  });
}

export function isConverged(snapshot) {
  const { network, tables } = snapshot;
  // A corrupted update can add a route to a net that does not exist.
  const exists = (route) => network.nets.some((net) => network.addressOfNet(net) === route.net);
  return (
    network.nets.every((net) => hasShortestRoutes(snapshot, net)) &&
    [...tables.values()].every(({ routes }) => routes.every(exists))
  );
}

function leadsToLoop(snapshot, net, gateway, passed = []) {
  if (passed.includes(gateway)) return true;
  const hops = snapshot.route(gateway, net)?.hops ?? [];
  return hops.some((hop) => leadsToLoop(snapshot, net, hop.node, [...passed, gateway]));
}

export const ROUTE_CONDITIONS = {
  converged: isConverged,
  noLoops: (snapshot) =>
    !snapshot.network.nets.some((net) =>
      snapshot.links.gateways.some((from) => leadsToLoop(snapshot, net, from)),
    ),
  route(snapshot, { from, to, distance, via }) {
    const route = snapshot.route(from, to);
    if (route === undefined || (distance !== undefined && !meets(distance, route.distance))) return false;
    return via === undefined || route.hops.some((hop) => hop.node === via);
  },
  unreachable: (snapshot, { from, to }) =>
    snapshot.tables.has(from) && snapshot.route(from, to) === undefined,
  neighbor(snapshot, { from, to, state, net }) {
    if (!snapshot.tables.has(from)) return false;
    const up = snapshot.neighborsUp(from);
    return up.some((each) => each.node === to && each.net === (net ?? each.net)) === (state === 'up');
  },
};

/** `fromMs`, and each later instant up to `untilMs` at which a table or a fault changes. */
export function routeInstants({ timeline, tables }, fromMs, untilMs) {
  const changes = tables.map(({ atMs }) => atMs).filter((atMs) => atMs > fromMs && atMs <= untilMs + EPSILON);
  return instantsOf([fromMs, ...changes, ...timeline.changesBetween(fromMs, untilMs)]);
}

export function judgeRoutes(context, kind, keys) {
  const { timing, timeline, network } = context;
  const instants = routeInstants(context, timing.startMs, timing.deadlineMs + timing.staysMs);
  const spans = spansOf(instants, (atMs) => ROUTE_CONDITIONS[kind](new Snapshot(context, atMs), keys));
  const ruling = judgeSpans(timing, spans);
  if (kind !== 'converged' && kind !== 'noLoops') return { ...ruling, warns: false };

  // The manual does not say whether a check is empty if gateways ran for only a part of its time.
  const fromMs = timing.holds ? timing.startMs : ruling.endMs - timing.staysMs;
  const noneRan = routeInstants(context, fromMs, ruling.endMs).map(
    (atMs) => !network.gateways.some((gateway) => timeline.isRunning(gateway, atMs)),
  );
  return { ...ruling, warns: new Set(noneRan).size === 1 ? noneRan[0] : undefined };
}
