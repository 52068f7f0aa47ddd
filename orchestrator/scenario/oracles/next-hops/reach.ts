// Which nets the gateways have to reach in a topology with real routers, given the present faults.
import type { Samples } from '../../../../node/management/sample';
import type { FaultEffects } from '../../../faults/effects';
import type { Gateway, Net, Topology } from '../../../topology/common/topology';
import { exitsOf, LiveGraph } from './live-graph';
import { ForwardingTables } from './tables';
import { Walk } from './walk';

export class NextHopReach {
  private readonly graph: LiveGraph;
  private readonly tables: ForwardingTables;
  private readonly isAllRip: boolean;
  private readonly walks = new Map<Net, Walk>();

  constructor(
    topology: Topology,
    private readonly faults: FaultEffects,
    samples: Samples,
  ) {
    this.graph = LiveGraph.of(topology, faults);
    this.tables = new ForwardingTables(topology, samples);
    this.isAllRip = [...topology.gateways.values()].every(({ protocol }) => protocol === 'rip');
  }

  /**
   * Correct routers may lose datagrams at a router that does not know of its cut, and may or may not use a router without a
   * daemon. In those cases the present tables decide.
   */
  mustReach(gateway: Gateway, net: Net): boolean {
    const { graph } = this;
    const distances = graph.distancesTo(net, {
      metric: this.isAllRip ? 'hops' : 'cost',
      exits: exitsOf(graph.attachedTo(net), net),
      without: graph.withoutDaemon,
      exitsAreFinal: false,
    });
    return (distances.has(gateway) && graph.silentlyCutFrom(net).length === 0) || this.arrives(gateway, net);
  }

  arrives(gateway: Gateway, net: Net): boolean {
    const { tables, faults } = this;
    const walk =
      this.walks.get(net) ??
      new Walk(tables, faults, { net }, { delivers: ({ name }) => faults.isAttached(name, net.name) });
    this.walks.set(net, walk);
    return walk.deadEndFrom(gateway) === undefined;
  }

  outgoingNets(gateway: Gateway, toward: Net): Net[] {
    return (this.tables.decide(gateway, { net: toward })?.hops ?? []).flatMap(({ net, to }) =>
      net && to !== undefined && this.faults.carries(gateway.name, to, net.name) ? net : [],
    );
  }
}
