// The `lie` fault. IEN 30, "Comparison of Routing Algorithms", names this weakness of a distance-vector protocol: one
// gateway that wrongly claims the shortest path to every net draws most of the traffic.
import type { Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';

/** The distance that a gateway advertises for each net about which it lies. Infinity means "unreachable". */
export type Lies = ReadonlyMap<Net, number>;

export const NO_LIES: Lies = new Map();

/**
 * Returns an update that has the lies in place of the true distances. The lies are not tailored to the neighbor, and
 * name no next hops, so IEN 196's path check has nothing to follow.
 */
export function withLies(honest: Iterable<DistanceGroup>, lies: Lies): DistanceGroup[] {
  const groups = Array.from(honest, (group) => ({
    ...group,
    nets: group.nets.filter((net) => !lies.has(net)),
  }));
  for (const [net, distance] of lies) {
    if (distance === Infinity) continue;
    const group = groups.find((each) => each.distance === distance && each.next === undefined);
    if (group) group.nets.push(net);
    else groups.push({ distance, nets: [net] });
  }
  for (const { nets } of groups) nets.sort((a, b) => a - b);
  return groups.filter(({ nets }) => nets.length > 0).sort((a, b) => a.distance - b.distance);
}
