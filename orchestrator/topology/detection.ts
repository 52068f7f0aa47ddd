// How soon a node that stops answering is declared down. That depends on the timers of the nodes that poll it.
import type { Timers } from '../../node/base/config';
import {
  centerOf,
  isRealRouter,
  lookUp,
  realRouters,
  type Topology,
  type TopologyNode,
} from './common/topology';
import { kindOf } from './kinds';
import type { DetectionTimes, PollingTimers } from './kinds/kind';
import { routerTiming } from './routers';

/**
 * The nodes whose timers set the pace of the catenet. Beside real routers, the timers of a host that polls no gateway are
 * left out, because they are those of our own gateways and have no effect.
 */
export function pacingNodes(topology: Topology): TopologyNode[] {
  const nodes = [...topology.nodes.values()];
  if (realRouters(topology).length === 0) return nodes;
  return nodes.filter(
    (node) =>
      node.kind === 'gateway' ||
      node.isCenter ||
      kindOf(node).pollsGatewaysOn(topology, node.attachments[0].net),
  );
}

export class Detection {
  /** The timers that XNET has changed, by gateway. */
  private readonly changedTimers = new Map<string, PollingTimers>();
  private readonly routerTimes: ReadonlyMap<TopologyNode, DetectionTimes>;
  private readonly pacing: readonly TopologyNode[];

  constructor(private readonly topology: Topology) {
    this.pacing = pacingNodes(topology);
    this.routerTimes = new Map(
      realRouters(topology).map((router) => {
        const { helloMs, noticeMs } = routerTiming(topology, router);
        // One hello starts a daemon's dead interval again, so separate silences do not add up.
        return [router, { echoMs: helloMs, noticeMs, windowMs: helloMs }];
      }),
    );
  }

  /** The times of the node that notices a failure soonest. */
  get quickest(): DetectionTimes {
    return this.quickestOf(this.pacing);
  }

  /** How soon the failure of this node is noticed. For a node that no other node polls, its own timers are used. */
  of(name: string): DetectionTimes {
    const { topology } = this;
    const node = lookUp(topology.nodes, name);
    if (!this.pacing.includes(node)) return this.quickest;
    const pollers = (node.kind === 'gateway' ? node.attachments : []).flatMap(({ net }) =>
      [...net.members.keys()]
        .map((member) => lookUp(topology.nodes, member))
        .filter((other) => other !== node && kindOf(other).pollsGatewaysOn(topology, net)),
    );
    const center = centerOf(topology);
    // The operations center polls every gateway of our own.
    return this.quickestOf([
      ...(pollers.length > 0 ? pollers : [node]),
      ...(center && node.kind === 'gateway' && !isRealRouter(node) ? [center] : []),
    ]);
  }

  /** Records that XNET has changed a gateway's timers. */
  deposit(name: string, { echo, down }: { readonly echo?: number; readonly down?: Timers['down'] }): void {
    const timers = this.timersOf(lookUp(this.topology.nodes, name));
    this.changedTimers.set(name, { echoMs: echo ?? timers.echoMs, down: down ?? timers.down });
  }

  private timersOf(node: TopologyNode): PollingTimers {
    return this.changedTimers.get(node.name) ?? node.timers;
  }

  private quickestOf(nodes: readonly TopologyNode[]): DetectionTimes {
    return nodes
      .map((node) => this.routerTimes.get(node) ?? kindOf(node).detectionTimes(this.timersOf(node)))
      .reduce((one, other) => (other.noticeMs < one.noticeMs ? other : one));
  }
}
