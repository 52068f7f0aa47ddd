// How soon a node that stops answering is declared down. That depends on the timers of the nodes that poll it.
import type { Timers } from '../../node/base/config';
import { centerOf, lookUp, type Topology, type TopologyNode } from './common/topology';
import { kindOf } from './kinds';
import type { DetectionTimes, PollingTimers } from './kinds/kind';

export class Detection {
  /** The timers that XNET has changed, by gateway. */
  private readonly changedTimers = new Map<string, PollingTimers>();

  constructor(private readonly topology: Topology) {}

  /** The times of the node that notices a failure soonest. */
  get quickest(): DetectionTimes {
    return this.quickestOf([...this.topology.nodes.values()]);
  }

  /** How soon the failure of this node is noticed. For a node that no other node polls, its own timers are used. */
  of(name: string): DetectionTimes {
    const { topology } = this;
    const node = lookUp(topology.nodes, name);
    const pollers = (node.kind === 'gateway' ? node.attachments : []).flatMap(({ net }) =>
      [...net.members.keys()]
        .map((member) => lookUp(topology.nodes, member))
        .filter((other) => other !== node && kindOf(other).pollsGatewaysOn(topology, net)),
    );
    const center = centerOf(topology);
    // The operations center polls every gateway.
    return this.quickestOf([
      ...(pollers.length > 0 ? pollers : [node]),
      ...(center && node.kind === 'gateway' ? [center] : []),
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
      .map((node) => kindOf(node).detectionTimes(this.timersOf(node)))
      .reduce((one, other) => (other.noticeMs < one.noticeMs ? other : one));
  }
}
