// Decides which nodes must be able to exchange datagrams, given the present failures.
import type { Samples } from '../../../node/management/sample';
import type { Address } from '../../../node/wire/address';
import type { FaultEffects } from '../../faults/effects';
import {
  gatewaysOn,
  isCenter,
  realRouters,
  type Gateway,
  type Net,
  type Topology,
  type TopologyNode,
} from '../../topology/common/topology';
import { NextHopReach } from './next-hops/reach';
import { OwnGatewayReach } from './own-gateway-reach';

/**
 * The nodes between which test traffic is sent: the hosts, or all nodes if there are fewer than two hosts besides the
 * operations center.
 */
export function trafficEndpoints({ nodes }: Topology): TopologyNode[] {
  const hosts = [...nodes.values()].filter(({ kind }) => kind === 'host');
  return hosts.filter((host) => !isCenter(host)).length > 1 ? hosts : [...nodes.values()];
}

/** What depends on the kind of the gateways. */
interface GatewayReach {
  /** Whether correct routing has to lead from the gateway to the net. */
  mustReach(gateway: Gateway, net: Net): boolean;
  /** Whether the present tables lead there. */
  arrives(gateway: Gateway, net: Net): boolean;
  /** The working nets by which the gateway's route leaves. */
  outgoingNets(gateway: Gateway, toward: Net): Net[];
}

export class Reachability {
  private readonly gateways: GatewayReach;
  private readonly attachedByNet = new Map<Net, Gateway[]>();
  private readonly arrivals = new Map<string, boolean>();

  constructor(
    private readonly topology: Topology,
    private readonly failures: FaultEffects,
    samples: Samples,
  ) {
    const Reach = realRouters(topology).length > 0 ? NextHopReach : OwnGatewayReach;
    this.gateways = new Reach(topology, failures, samples);
  }

  /** An address of `to` that must answer an echo from `from`. Undefined if there is none. */
  addressFor(from: TopologyNode, to: TopologyNode): Address | undefined {
    return to.attachments.find(
      ({ net }) =>
        this.reaches(from, to, net) &&
        this.sourceNets(from, net).every((back) => this.reaches(to, from, back)),
    )?.address;
  }

  /**
   * How doubtful it is, by the present tables, that a datagram arrives at the net: the fraction of the sender's possible
   * first gateways from which the routes do not lead there.
   */
  doubt(from: TopologyNode, net: Net): number {
    if (net.members.has(from.name)) return 0;
    const firsts = from.kind === 'gateway' ? [from] : gatewaysOn(this.topology, from.attachments[0].net);
    const works = (gateway: Gateway): boolean =>
      (gateway === from || this.failures.isAttached(gateway.name, from.attachments[0].net.name)) &&
      this.arrives(gateway, net);
    return firsts.filter((gateway) => !works(gateway)).length / Math.max(1, firsts.length);
  }

  private arrives(gateway: Gateway, net: Net): boolean {
    const key = `${gateway.name} ${net.name}`;
    const arrives = this.arrivals.get(key) ?? this.gateways.arrives(gateway, net);
    this.arrivals.set(key, arrives);
    return arrives;
  }

  /** The nets on which a datagram may leave the node. Its source address is on that net, so the reply goes there. */
  private sourceNets(from: TopologyNode, toward: Net): Net[] {
    if (from.kind === 'host') return [from.attachments[0].net];
    if (toward.members.has(from.name) && this.failures.isAttached(from.name, toward.name)) return [toward];
    return this.gateways.outgoingNets(from, toward);
  }

  /** Whether a datagram from `from` must arrive at the address that `to` has on `net`. */
  private reaches(from: TopologyNode, to: TopologyNode, net: Net): boolean {
    const { failures } = this;
    if (!this.hearsAllGateways(to, net)) return false;
    if (from.kind === 'gateway') return this.gateways.mustReach(from, net);
    const [{ net: ownNet }] = from.attachments;
    if (ownNet === net)
      return failures.isAttached(from.name, net.name) && !failures.areSeparated(from.name, to.name, net.name);
    // A host goes on using any gateway that answers its echoes, so each gateway on its net needs a route.
    const gateways = this.attachedGateways(ownNet);
    return (
      this.hearsAllGateways(from, ownNet) &&
      gateways.length > 0 &&
      gateways.every((each) => this.gateways.mustReach(each, net))
    );
  }

  /** Routes lead to nets, not to nodes. If a net is split, a correct route may lead to the part that the node is not in. */
  private hearsAllGateways({ name }: TopologyNode, net: Net): boolean {
    const { failures } = this;
    return (
      failures.isAttached(name, net.name) &&
      this.attachedGateways(net).every(
        (other) => other.name === name || !failures.areSeparated(name, other.name, net.name),
      )
    );
  }

  private attachedGateways(net: Net): Gateway[] {
    const attached =
      this.attachedByNet.get(net) ??
      gatewaysOn(this.topology, net).filter(({ name }) => this.failures.isAttached(name, net.name));
    this.attachedByNet.set(net, attached);
    return attached;
  }
}
