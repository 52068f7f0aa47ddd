// Computes what the map shows for one moment: the style classes of each element, and the badge of each node.
import type { FaultView, NetView } from '../recording/model';
import { edgeId, isLink, netId, nodeId } from './graph';
import type { NetworkState } from './network-state';

export interface Overlay {
  readonly classes: ReadonlyMap<string, ReadonlySet<string>>;
  /** The text inside each node's circle. */
  readonly badges: ReadonlyMap<string, string>;
  /** How many of the `running` gateways have a route to the destination net. */
  readonly routed: number;
  readonly running: number;
  /** The gateways that are part of a forwarding loop for the destination net. */
  readonly looping: readonly string[];
}

/** Adds a style class to the element with that id. */
type Mark = (id: string, className: string) => void;

/**
 * The class of the arrow for a datagram that `node` sends onto the net, or receives from it. `forward` is the
 * edge's own direction.
 */
function arrowOf(net: NetView, node: string, role: 'sends' | 'receives'): string {
  const isSource = !isLink(net) || net.members[0] === node;
  return isSource === (role === 'sends') ? 'forward' : 'backward';
}

export function overlayOf(network: NetworkState, toward: string | undefined): Overlay {
  const classes = new Map<string, Set<string>>();
  const mark: Mark = (id, name) => classes.set(id, (classes.get(id) ?? new Set<string>()).add(name));
  const badges = new Map<string, string>();
  for (const net of network.nets.values()) markBelievedDown(network, net, mark);
  markFaults(network, mark);

  const hops = new Map<string, readonly string[]>();
  let running = 0;
  for (const { name, protocol } of network.nodes.values()) {
    const runState = network.runStateOf(name);
    const programFault = network.programFaultOf(name);
    if (programFault !== undefined) {
      mark(nodeId(name), 'program-down');
      badges.set(nodeId(name), programFault);
    }
    if (runState !== 'running') {
      mark(nodeId(name), runState);
      badges.set(nodeId(name), runState);
    } else if (protocol !== undefined && toward !== undefined) {
      const route = network.route(name, toward);
      running++;
      badges.set(nodeId(name), route?.distance ?? '∞');
      mark(nodeId(name), route ? 'routed' : 'unrouted');
      if (route) hops.set(name, route.via);
    }
  }
  const looping = loopsIn(hops);
  if (toward !== undefined) markRoutes(network, toward, hops, looping, mark);
  return { classes, badges, routed: hops.size, running, looping: [...looping] };
}

/**
 * Marks the edges where a gateway believes that an interface or a neighbor is down. If all gateways on a net have lost
 * the same node, only the edge of that node is marked.
 */
function markBelievedDown(network: NetworkState, net: NetView, mark: Mark): void {
  const believesDown = (node: string, other: string): boolean =>
    (network.neighborState(node, other, net.name) ?? 'up') !== 'up';
  const routingGateways = net.members.filter(
    (node) => !['static', undefined].includes(network.nodes.get(node)?.protocol),
  );
  const isLost = (node: string): boolean => {
    const observers = routingGateways.filter(
      (other) => network.neighborState(other, node, net.name) !== undefined,
    );
    const isDown = (network.get(node, `if.${net.name}`) ?? 'up') !== 'up';
    return isDown || (observers.length > 0 && observers.every((other) => believesDown(other, node)));
  };
  const others = net.members.filter((node) => !isLost(node));
  for (const node of net.members) {
    if (!others.includes(node) || others.some((other) => believesDown(node, other)))
      mark(edgeId(net, node), 'believed-down');
  }
}

/**
 * A fault is drawn as a cut unless it only degrades traffic. `cease` has its own label, because the gateway itself
 * ends the connection.
 */
function faultClassOf({ kind, degradesOnly }: FaultView): string {
  if (degradesOnly) return 'impaired';
  return kind === 'cease' ? 'ceased' : 'cut';
}

function markFaults(network: NetworkState, mark: Mark): void {
  for (const fault of network.faults) {
    if (fault.kind === 'lie') for (const node of fault.nodes) mark(nodeId(node), 'lying');
    for (const [node, name] of fault.isResting ? [] : fault.sites) {
      const net = network.nets.get(name);
      if (net) mark(edgeId(net, node), faultClassOf(fault));
    }
  }
}

function markRoutes(
  network: NetworkState,
  toward: string,
  hops: ReadonlyMap<string, readonly string[]>,
  looping: ReadonlySet<string>,
  mark: Mark,
): void {
  const destination = network.nets.get(toward);
  mark(netId(toward), 'destination');
  for (const [node, via] of hops) {
    if (looping.has(node)) mark(nodeId(node), 'looping');
    if (via.length === 0 && destination && !isLink(destination)) mark(edgeId(destination, node), 'forward');
    for (const hop of via) {
      const shared = (network.nodes.get(node)?.attachments ?? [])
        .flatMap(({ net }) => network.nets.get(net) ?? [])
        .filter(({ members }) => members.includes(hop));
      // A route names its next hop, but not the net to it. If the two nodes share several nets, prefer one on which
      // the neighbor is up.
      const net = shared.find(({ name }) => network.neighborState(node, hop, name) === 'up') ?? shared[0];
      if (net === undefined) continue;
      for (const [end, role] of [
        [node, 'sends'],
        [hop, 'receives'],
      ] as const) {
        mark(edgeId(net, end), arrowOf(net, end, role));
        if (looping.has(node) && looping.has(hop)) mark(edgeId(net, end), 'looping');
      }
    }
  }
}

function loopsIn(hops: ReadonlyMap<string, readonly string[]>): Set<string> {
  const comesBack = (start: string): boolean => {
    const reached = new Set(hops.get(start));
    for (const node of reached) for (const hop of hops.get(node) ?? []) reached.add(hop);
    return reached.has(start);
  };
  return new Set([...hops.keys()].filter(comesBack));
}
