// How soon a node that falls silent is declared down, by the timers of those that poll it.
import type { Timers } from '../../node/base/config';
import { gatewaysOn, lookUp, type Topology, type TopologyNode } from './topology';

export interface DetectionTimes {
  readonly echoMs: number;
  /** The shortest silence in which enough echoes can go unanswered. */
  readonly noticeMs: number;
  /** The time over which unanswered echoes are counted. */
  readonly windowMs: number;
}

type PollingTimers = Pick<Timers, 'echoMs' | 'down'>;

export class Detection {
  /** The timers that XNET has changed. */
  private readonly deposited = new Map<string, PollingTimers>();

  constructor(private readonly topology: Topology) {}

  get quickest(): DetectionTimes {
    return this.quickestOf([...this.topology.nodes.values()]);
  }

  /** A node that no other polls goes by its own timers. */
  of(name: string): DetectionTimes {
    const { topology } = this;
    const node = lookUp(topology.nodes, name);
    const pollers = (node.kind === 'gateway' ? node.attachments : []).flatMap(({ net }) =>
      [...net.members.keys()]
        .map((member) => lookUp(topology.nodes, member))
        // A host polls only where it has a choice of gateways.
        .filter(
          (other) => other !== node && (other.kind === 'gateway' || gatewaysOn(topology, net).length > 1),
        ),
    );
    return this.quickestOf(pollers.length > 0 ? pollers : [node]);
  }

  deposit(name: string, { echo, down }: { readonly echo?: number; readonly down?: Timers['down'] }): void {
    const timers = this.timersOf(lookUp(this.topology.nodes, name));
    this.deposited.set(name, { echoMs: echo ?? timers.echoMs, down: down ?? timers.down });
  }

  private timersOf(node: TopologyNode): PollingTimers {
    return this.deposited.get(node.name) ?? node.timers;
  }

  private quickestOf(nodes: readonly TopologyNode[]): DetectionTimes {
    return nodes
      .map((node) => this.timersOf(node))
      .map(({ echoMs, down }) => ({ echoMs, noticeMs: down.count * echoMs, windowMs: down.of * echoMs }))
      .reduce((one, other) => (other.noticeMs < one.noticeMs ? other : one));
  }
}
