// Which gateway should be able to send through which, read directly from the topology's keys. Other code, in routing/,
// makes the gateways' configurations. A mistake in either then shows as a difference between the two.
import { STATIC } from '../../node/protocols';
import type { Adjacency, Gateway, Net, Topology } from './common/topology';
import { supports, versionOf } from './protocols';

export const isRouting = ({ protocol }: Gateway): boolean => protocol !== STATIC;

/** Whether routes pass between these two gateways by EGP, if they are neighbors. */
export const crossesSystems = (one: Gateway, other: Gateway): boolean =>
  [one, other].every(isRouting) && one.system !== other.system;

/** The catenet when nothing has failed. */
export interface NeighborGraph {
  /** The gateways on each net. A net without a gateway is left out. */
  readonly attached: ReadonlyMap<Net, readonly Gateway[]>;
  /** For each gateway, in the topology's order: its possible next hops, once for each net that it shares with them. */
  readonly adjacencies: ReadonlyMap<Gateway, readonly Adjacency[]>;
}

/** What deposits have changed in the neighbor lists: for a gateway, whether it now lists each other gateway. */
export type ListChanges = ReadonlyMap<string, ReadonlyMap<string, boolean>>;

export function expectedNeighbors(topology: Topology, changes?: ListChanges): NeighborGraph {
  const attached = new Map<Net, Gateway[]>();
  for (const gateway of topology.gateways.values()) {
    for (const { net } of gateway.attachments) attached.set(net, [...(attached.get(net) ?? []), gateway]);
  }
  const adjacenciesOf = (from: Gateway): Adjacency[] =>
    from.attachments.flatMap(({ net }) =>
      (attached.get(net) ?? [])
        .filter((to) => maySend(from, to, changes))
        .map((gateway) => ({ gateway, net })),
    );
  return {
    attached,
    adjacencies: new Map([...topology.gateways.values()].map((from) => [from, adjacenciesOf(from)])),
  };
}

function maySend(from: Gateway, to: Gateway, changes: ListChanges | undefined): boolean {
  if (from === to) return false;
  const lists = (one: Gateway, other: Gateway): boolean =>
    changes?.get(one.name)?.get(other.name) ?? one.neighbors?.has(other.name) ?? true;
  const knowsIt = lists(from, to);
  if (!isRouting(from) || !isRouting(to)) return knowsIt;
  if (from.refuse.has(to.name) || to.refuse.has(from.name)) return false;
  const isKnown = lists(to, from);
  if (!crossesSystems(from, to) && supports(from, 'mutualNeighbors'))
    return knowsIt && isKnown && versionOf(from) === versionOf(to);
  // A gateway accepts an unknown gateway that speaks to it as a new neighbor (RFC 823 §4.4.6).
  return knowsIt || isKnown;
}
