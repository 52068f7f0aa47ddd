import { NEVER_SAMPLED, type Sample, type Samples } from '../../node/monitor/sample';
import { Directory } from '../../node/monitor/directory';
import { VIRTUAL_ROUTER } from '../../node/routing/routing';
import type { Gateway } from '../../node/gateway/gateway';
import { SimLab } from '../backends/sim/lab';
import type { Glancing } from '../scenario/expect/glance';
import { namesOf } from '../topology/configs';
import type { Topology } from '../topology/topology';

const directories = new WeakMap<Topology, Directory>();

interface Seen {
  /** All that the sample was made from. */
  readonly print: readonly (number | string)[];
  readonly sample: Sample;
}

/** A simulator that reads routes straight from its gateways. Whole samples would take a third of a search's time. */
export class GlancingLab extends SimLab implements Glancing {
  private readonly names: Directory;
  private readonly seen = new Map<string, Seen>();
  private last: Samples = new Map();

  constructor(topology: Topology, seed: number, signal?: AbortSignal) {
    super(topology, seed, signal);
    this.names = directories.get(topology) ?? new Directory(namesOf(topology));
    directories.set(topology, this.names);
  }

  glance(gateways: readonly string[]): Samples {
    const samples = gateways.map((name) => [name, this.glanceAt(name)] as const);
    const { last } = this;
    if (samples.length !== last.size || samples.some(([name, sample]) => last.get(name) !== sample))
      this.last = new Map(samples);
    return this.last;
  }

  private glanceAt(name: string): Sample {
    const gateway = this.gateway(name);
    if (gateway === undefined) return NEVER_SAMPLED;
    const routes = gateway.routing.routes();
    const print: (number | string)[] = [];
    for (const { net, distance, via } of routes) {
      print.push(net, distance, via.length);
      for (const hop of via) print.push(hop);
    }
    for (const address of gateway.output.neighbors.keys())
      print.push(gateway.neighborState(address), address);
    const before = this.seen.get(name);
    if (before?.print.length === print.length && before.print.every((each, at) => each === print[at]))
      return before.sample;
    const sample = this.sampleOf(gateway, routes);
    this.seen.set(name, { print, sample });
    return sample;
  }

  private sampleOf(gateway: Gateway, held: ReturnType<Gateway['routing']['routes']>): Sample {
    const { names } = this;
    const hopOf = (address: number): string => (address === VIRTUAL_ROUTER ? 'VR' : names.station(address));
    const routes = new Map(
      held.map(({ net, distance, via }) => [names.net(net), { distance, via: via.map(hopOf) }]),
    );
    const states = new Map(
      [...gateway.output.neighbors.keys()].map((address) => [
        names.neighborKey(address),
        gateway.neighborState(address),
      ]),
    );
    return { ...NEVER_SAMPLED, state: 'up', routes, states };
  }
}
