// Who may send through whom, as the oracle reads it from the topology's own keys. The gateways' configurations are
// made by other code, so a mistake in either shows as a difference between the two.
import { STATIC } from '../../node/protocols';
import type { Adjacency, Gateway, Net, Topology } from './topology';

export const isRouting = ({ protocol }: Gateway): boolean => protocol !== STATIC;

/** Whether routes pass between these two by EGP, if they are neighbors. */
export const crossesSystems = (one: Gateway, other: Gateway): boolean =>
  [one, other].every(isRouting) && one.system !== other.system;

/** The undamaged catenet. */
export interface NeighborGraph {
  /** The gateways on each net. A net without any is left out. */
  readonly attached: ReadonlyMap<Net, readonly Gateway[]>;
  /** For each gateway, in the topology's order: those that it may send through, once for each net that they share. */
  readonly ways: ReadonlyMap<Gateway, readonly Adjacency[]>;
}

export function expectedNeighbors(topology: Topology): NeighborGraph {
  const attached = new Map<Net, Gateway[]>();
  for (const gateway of topology.gateways.values()) {
    for (const { net } of gateway.attachments) attached.set(net, [...(attached.get(net) ?? []), gateway]);
  }
  const waysFrom = (from: Gateway): Adjacency[] =>
    from.attachments.flatMap(({ net }) =>
      (attached.get(net) ?? []).filter((to) => maySend(from, to)).map((gateway) => ({ gateway, net })),
    );
  return { attached, ways: new Map([...topology.gateways.values()].map((from) => [from, waysFrom(from)])) };
}

function maySend(from: Gateway, to: Gateway): boolean {
  if (from === to) return false;
  const knowsIt = from.neighbors === undefined || from.neighbors.has(to.name);
  if (!isRouting(from) || !isRouting(to)) return knowsIt;
  if (from.refuse.has(to.name) || to.refuse.has(from.name)) return false;
  const isKnown = to.neighbors === undefined || to.neighbors.has(from.name);
  // SRIP learns no neighbors. Every other protocol answers a gateway that speaks to it (RFC 823 §4.4.6).
  return from.protocol === 'srip' ? knowsIt && isKnown && from.version === to.version : knowsIt || isKnown;
}
