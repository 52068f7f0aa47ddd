// Finds where a table that the topology writes out (`routes` or `behind`) misleads datagrams. A static gateway is excused
// for a failure, of which it cannot learn. It is not excused for a table that is wrong.
import type { Samples } from '../../../node/management/sample';
import type { Gateway, Net, Topology } from '../../topology/common/topology';
import { isRouting } from '../../topology/expected-neighbors';
import type { ShortestPaths } from '../../topology/paths';
import { IntactCatenet, writtenClaim } from './static-hops';

export const hasWrittenTable = ({ gateways }: Topology): boolean =>
  [...gateways.values()].some(({ routes, behind }) => routes !== undefined || behind !== undefined);

const describe = (path: readonly Gateway[]): string => path.map(({ name }) => name).join(' -> ');

export class StaleTables {
  private readonly intact: IntactCatenet;
  private readonly connected = new Map<Net, ReadonlyMap<Gateway, number>>();

  constructor(
    topology: Topology,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.intact = IntactCatenet.of(topology);
  }

  /** How a written table misleads datagrams from the gateway to the net, unless failures have cut that net off anyway. */
  problemOf(start: Gateway, net: Net): string | undefined {
    const isCutOff = this.intact.hasPath(start, net) && !this.hasWorkingPath(start, net);
    return isCutOff ? undefined : this.follow(start, net);
  }

  /** Whether a working path leads from the gateway to the net, and a written table keeps datagrams from it. */
  blocksWorkingPath(start: Gateway, net: Net): boolean {
    return this.hasWorkingPath(start, net) && this.follow(start, net) !== undefined;
  }

  private hasWorkingPath(gateway: Gateway, net: Net): boolean {
    const distances =
      this.connected.get(net) ?? this.paths.distancesTo(net, { allowsHop: () => true, bounded: false });
    this.connected.set(net, distances);
    return distances.has(gateway);
  }

  /** Follows every equal-cost route over working nets. A route that meets a failure is followed no further. */
  private follow(start: Gateway, net: Net): string | undefined {
    const path: Gateway[] = [];
    // A dead end is judged by whether a written hop led there, so a gateway is visited once for each answer.
    const [visitedBefore, visitedAfter] = [new Set<Gateway>(), new Set<Gateway>()];
    const problemFrom = (current: Gateway): string | undefined => {
      const route = [...path, current];
      if (path.includes(current)) {
        const tables = writtenTablesOn(route.slice(path.indexOf(current)), net);
        return tables && `loops at ${describe(route)}, by ${tables}`;
      }
      const visited = writtenTablesOn(route, net) ? visitedAfter : visitedBefore;
      if (visited.has(current)) return undefined;
      visited.add(current);
      const via = this.samples.get(current.name)?.routes.get(net.name)?.via;
      if (via === undefined) {
        const cause = this.causeOfDeadEnd(route, current, net);
        return cause && `breaks at ${describe(route)}, ${cause}`;
      }
      path.push(current);
      for (const { gateway } of this.paths.nextHopsOf(current)) {
        const problem = via.includes(gateway.name) ? problemFrom(gateway) : undefined;
        if (problem) return problem;
      }
      path.pop();
      return undefined;
    };
    return problemFrom(start);
  }

  /** `last`, at the end of the route, has no route to the net. Says which written table is the cause, if one is. */
  private causeOfDeadEnd(route: readonly Gateway[], last: Gateway, net: Net): string | undefined {
    if (!this.intact.hasPath(last, net)) {
      const tables = writtenTablesOn(route, net);
      return tables && `by ${tables}`;
    }
    if (net.members.has(last.name)) return undefined;
    const owner = isRouting(last)
      ? this.whoOmits(last, net)
      : [last].find(({ routes }) => routes?.every(([name]) => name !== net.name));
    return owner && `as the net is missing from the ${tableOf(owner)}`;
  }

  /**
   * The gateway of this one's region whose `behind` leaves out a net that only static gateways lead to. To leave out a
   * backup is a choice, and so is to list the net for only one of several static gateways.
   */
  private whoOmits(start: Gateway, net: Net): Gateway | undefined {
    if (this.intact.isRouted(start, net)) return undefined;
    const region = this.intact.regionOf(start, net);
    const exits = [...region].flatMap((member) =>
      this.intact.paths
        .nextHopsOf(member)
        .filter(({ gateway }) => !isRouting(gateway))
        .map(({ gateway: exit }) => ({ member, exit, claim: writtenClaim(member, exit, net) })),
    );
    if (exits.some(({ claim }) => claim === true)) return undefined;
    const outside = this.intact.paths.distancesTo(net, {
      allowsHop: (from, through) => !region.has(from) && !region.has(through),
      bounded: false,
    });
    return exits.find(({ exit, claim }) => claim === false && outside.has(exit))?.member;
  }
}

/** Names every written table that gives the route a hop, because any one of them may be the wrong one. */
function writtenTablesOn(route: readonly Gateway[], net: Net): string | undefined {
  const owners = route.filter((from, index) => {
    const next = route[index + 1];
    return next !== undefined && (from.routes !== undefined || writtenClaim(from, next, net) === true);
  });
  return owners.length === 0 ? undefined : owners.map((owner) => `the ${tableOf(owner)}`).join(' and ');
}

const tableOf = (owner: Gateway): string => `"${isRouting(owner) ? 'behind' : 'routes'}" of ${owner.name}`;
