// Which nets our own gateways have to reach, given the present failures.
import type { Samples } from '../../../node/management/sample';
import type { Gateway, Net, Topology } from '../../topology/common/topology';
import type { Failures } from '../../topology/paths';
import { RouteTracer } from './route-tracer';
import { hasWrittenTable, StaleTables } from './stale-tables';
import { hasStaticGateway } from './static-hops';

/** The answers come from the topology. The routing tables decide only for routes that pass a static gateway. */
export class OwnGatewayReach {
  private readonly tracer: RouteTracer;
  private readonly distancesByNet = new Map<Net, ReadonlyMap<Gateway, number>>();
  private readonly hasStaticGateway: boolean;
  private readonly staleTables: StaleTables | undefined;

  constructor(topology: Topology, failures: Failures, samples: Samples) {
    this.tracer = new RouteTracer(topology, failures, samples);
    this.hasStaticGateway = hasStaticGateway(topology);
    this.staleTables = hasWrittenTable(topology)
      ? new StaleTables(topology, this.tracer.paths, samples)
      : undefined;
  }

  mustReach(gateway: Gateway, net: Net): boolean {
    if (this.staleTables?.blocksWorkingPath(gateway, net)) return true;
    const traced = this.hasStaticGateway ? this.tracer.trace(gateway, net) : undefined;
    if (traced?.passesStatic) return traced.arrives;
    const distances = this.distancesByNet.get(net) ?? this.tracer.paths.distancesTo(net);
    this.distancesByNet.set(net, distances);
    return distances.has(gateway);
  }

  arrives(gateway: Gateway, net: Net): boolean {
    return this.tracer.trace(gateway, net).arrives;
  }

  outgoingNets(gateway: Gateway, toward: Net): Net[] {
    return this.tracer.workingNextHops(gateway, toward).map(({ net }) => net);
  }
}
