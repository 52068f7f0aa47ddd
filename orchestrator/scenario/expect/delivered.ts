// What is reachable is delivered: real echoes, between the nodes that the oracle says can reach each other.
import type { Samples } from '../../../node/monitor/sample';
import type { Address } from '../../../node/wire/address';
import { plural } from '../../input/words';
import type { Damage } from '../../topology/paths';
import { samplingMs } from '../../topology/timing';
import {
  gatewaysOn,
  lookUp,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../topology/topology';
import type { Session } from '../session';
import { Courses, hasStatic } from './courses';
import { pingsOf, tablesOf } from './glance';
import { firstFew, type Verdict } from './verdict';

/** A node remembers only so many pings, and all pairs would grow with the square of the catenet. */
const MAX_PEERS = 8;

/** The nodes that traffic runs between: the hosts or, with fewer than two of those, all. */
export function endsOf({ nodes }: Topology): TopologyNode[] {
  const hosts = [...nodes.values()].filter(({ kind }) => kind === 'host');
  return hosts.length > 1 ? hosts : [...nodes.values()];
}

export async function judgeDelivered(session: Session): Promise<Verdict> {
  const { topology, faults, lab, lossTimeoutMs: timeoutMs } = session;
  const reach = new Reach(topology, faults, await tablesOf(session));
  const ends = endsOf(topology).filter(({ name }) => faults.isRunning(name));
  // An echo and its reply try both ways, so half way round meets every other.
  const peers = Math.min(MAX_PEERS, Math.floor(ends.length / 2));
  const pings: { from: string; to: string; id: number }[] = [];
  for (const [index, from] of ends.entries()) {
    for (let step = 1; step <= peers; step++) {
      const to = ends[(index + step) % ends.length];
      const address = to && (index < step || 2 * step < ends.length) ? reach.addressFor(from, to) : undefined;
      if (to === undefined || address === undefined) continue;
      const id = session.nextPingId();
      pings.push({ from: from.name, to: to.name, id });
      await lab.command(from.name, {
        kind: 'ping',
        count: 1,
        intervalMs: 1,
        size: 8,
        id,
        to: address,
        timeoutMs,
      });
    }
  }
  // A look at once would be wasted.
  await session.keeper.passUntil(lab.now() + samplingMs(topology));
  // The nodes' own time-outs end the pings, so this needs no deadline.
  return session.watch(Infinity, async () => {
    const sent = await pingsOf(session, [...new Set(pings.map(({ from }) => from))]);
    const reports = pings.map(({ from, id }) => lookUp(sent, from).find((each) => each.id === id));
    if (reports.some((report) => report?.finished === false)) return undefined;
    const lost = pings.filter((_, index) => !reports[index]?.received);
    return {
      passed: lost.length === 0,
      seen:
        firstFew(lost.map(({ from, to }) => `${from} has no answer from ${to}`)) ||
        `${plural(pings.length, 'pair')} of nodes, all answered`,
      observed: { pairs: pings.length, lost: lost.map(({ from, to }) => [from, to]) },
    };
  });
}

/** Which nodes have to be able to exchange datagrams. The tables are asked only where they meet a static gateway. */
class Reach {
  private readonly courses: Courses;
  private readonly routed = new Map<Net, ReadonlyMap<Gateway, number>>();
  private readonly working = new Map<Net, Gateway[]>();
  private readonly hasStatic: boolean;

  constructor(
    private readonly topology: Topology,
    private readonly damage: Damage,
    samples: Samples,
  ) {
    this.courses = new Courses(topology, damage, samples);
    this.hasStatic = hasStatic(topology);
  }

  /** An address of `to` that `from` has to have an answer from, if there is one. */
  addressFor(from: TopologyNode, to: TopologyNode): Address | undefined {
    return to.attachments.find(
      ({ net }) =>
        this.leads(from, to, net) && this.exitsOf(from, net).every((exit) => this.leads(to, from, exit)),
    )?.address;
  }

  /** The nets that a datagram may leave by, and so have its source address on. */
  private exitsOf(from: TopologyNode, toward: Net): Net[] {
    if (from.kind === 'host') return [from.attachments[0].net];
    if (toward.members.has(from.name) && this.damage.works(from.name, toward.name)) return [toward];
    return this.courses.waysOf(from, toward).map(({ net }) => net);
  }

  private leads(from: TopologyNode, to: TopologyNode, net: Net): boolean {
    if (!this.isWholeFor(to, net)) return false;
    if (from.kind === 'gateway') return this.routes(from, net);
    const [{ net: own }] = from.attachments;
    if (own === net)
      return this.damage.works(from.name, net.name) && !this.damage.parted(from.name, to.name, net.name);
    // A host stays with any gateway that answers it.
    const gateways = this.workingOn(own);
    return (
      this.isWholeFor(from, own) && gateways.length > 0 && gateways.every((each) => this.routes(each, net))
    );
  }

  /** Routes lead to nets. On one that is split, they may lead to the wrong part. */
  private isWholeFor({ name }: TopologyNode, net: Net): boolean {
    const { damage } = this;
    return (
      damage.works(name, net.name) &&
      this.workingOn(net).every((other) => other.name === name || !damage.parted(name, other.name, net.name))
    );
  }

  private workingOn(net: Net): Gateway[] {
    const working =
      this.working.get(net) ??
      gatewaysOn(this.topology, net).filter(({ name }) => this.damage.works(name, net.name));
    this.working.set(net, working);
    return working;
  }

  private routes(gateway: Gateway, net: Net): boolean {
    const course = this.hasStatic ? this.courses.of(gateway, net) : undefined;
    if (course?.meetsStatic) return course.arrives;
    const routed = this.routed.get(net) ?? this.courses.paths.distancesTo(net);
    this.routed.set(net, routed);
    return routed.has(gateway);
  }
}
