import type { Samples } from '../../../node/management/sample';
import type { Address } from '../../../node/wire/address';
import type { Failures } from '../../topology/paths';
import {
  gatewaysOn,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../topology/topology';
import { Courses, hasStatic } from './courses';

/** Which nodes have to be able to exchange datagrams. The tables are asked only where they meet a static gateway. */
export class Reach {
  private readonly courses: Courses;
  private readonly routed = new Map<Net, ReadonlyMap<Gateway, number>>();
  private readonly working = new Map<Net, Gateway[]>();
  private readonly hasStatic: boolean;

  constructor(
    private readonly topology: Topology,
    private readonly damage: Failures,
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
    if (toward.members.has(from.name) && this.damage.isAttached(from.name, toward.name)) return [toward];
    return this.courses.waysOf(from, toward).map(({ net }) => net);
  }

  private leads(from: TopologyNode, to: TopologyNode, net: Net): boolean {
    if (!this.isWholeFor(to, net)) return false;
    if (from.kind === 'gateway') return this.routes(from, net);
    const [{ net: own }] = from.attachments;
    if (own === net)
      return (
        this.damage.isAttached(from.name, net.name) && !this.damage.areSeparated(from.name, to.name, net.name)
      );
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
      damage.isAttached(name, net.name) &&
      this.workingOn(net).every(
        (other) => other.name === name || !damage.areSeparated(name, other.name, net.name),
      )
    );
  }

  private workingOn(net: Net): Gateway[] {
    const working =
      this.working.get(net) ??
      gatewaysOn(this.topology, net).filter(({ name }) => this.damage.isAttached(name, net.name));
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
