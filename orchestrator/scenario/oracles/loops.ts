// Finds forwarding loops by following the next hops in the sampled routing tables.
import type { Samples } from '../../../node/management/sample';
import { realRouters, type Topology } from '../../topology/common/topology';
import { emptyCheckWarning, type Verdict } from '../common/verdict';
import { describeDestination, ForwardingTables } from './next-hops/tables';
import { untilTablesChange } from './next-hops/unchanged-tables';

/** Returns a function that judges one set of samples after another. They are those of all running gateways. */
export function loopJudge(topology: Topology): (samples: Samples) => Verdict {
  if (realRouters(topology).length > 0)
    return untilTablesChange((samples) => judgeByAddress(topology, samples));
  const finder = new LoopFinder([...topology.nets.keys()]);
  return (samples) => finder.judge(samples);
}

/** A kernel can have a route for a part of a net, so a loop may exist for only some of its addresses. */
function judgeByAddress(topology: Topology, samples: Samples): Verdict {
  const tables = new ForwardingTables(topology, samples);
  for (const net of topology.nets.values()) {
    for (const destination of tables.destinationsOn(net)) {
      const loop = findLoop(samples.keys(), (name) => {
        const gateway = name === destination.station?.name ? undefined : topology.gateways.get(name);
        return (gateway && tables.decide(gateway, destination))?.hops.flatMap(({ to }) => to ?? []);
      });
      if (loop) return looping(net.name, loop, describeDestination(destination));
    }
  }
  return noLoop(samples);
}

/** Fails with the first loop that it finds toward any of the nets. */
export function judgeNoLoops(nets: Iterable<string>, samples: Samples): Verdict {
  for (const net of nets) {
    const loop = findLoop(samples.keys(), nextHopsIn(samples, net));
    if (loop) return looping(net, loop);
  }
  return noLoop(samples);
}

const looping = (net: string, loop: readonly string[], destination = net): Verdict => ({
  passed: false,
  seen: `toward ${destination}: ${loop.join(' -> ')}`,
  observed: { net, loop },
  decidingGateways: loop,
});

const noLoop = (samples: Samples): Verdict => ({
  passed: true,
  seen: 'no loop',
  observed: { loop: null },
  warning: samples.size === 0 ? emptyCheckWarning('0 gateways') : undefined,
});

/** Checks a series of samples. A new loop has to include a route that has changed, so the search starts only from those. */
class LoopFinder {
  /** The latest samples that had no loop. */
  private loopFree: Samples = new Map();

  constructor(private readonly nets: readonly string[]) {}

  judge(samples: Samples): Verdict {
    const changed = [...samples.keys()].filter(
      (name) => samples.get(name)?.routes !== this.loopFree.get(name)?.routes,
    );
    const loopingNet = this.nets.find((net) => {
      const hopsOf = (tables: Samples, name: string): unknown => tables.get(name)?.routes.get(net)?.via;
      const rerouted = changed.filter((name) => hopsOf(samples, name) !== hopsOf(this.loopFree, name));
      return rerouted.length > 0 && findLoop(rerouted, nextHopsIn(samples, net));
    });
    if (loopingNet !== undefined) return judgeNoLoops([loopingNet], samples);
    this.loopFree = samples;
    return noLoop(samples);
  }
}

type NextHops = (gateway: string) => readonly string[] | undefined;

const nextHopsIn =
  (samples: Samples, net: string): NextHops =>
  (gateway) =>
    samples.get(gateway)?.routes.get(net)?.via;

function findLoop(starts: Iterable<string>, nextHopsOf: NextHops): string[] | undefined {
  const verified = new Set<string>();
  const path = new Set<string>();
  const visit = (gateway: string): string[] | undefined => {
    if (verified.has(gateway)) return undefined;
    if (path.has(gateway)) return [...[...path].slice([...path].indexOf(gateway)), gateway];
    path.add(gateway);
    for (const hop of nextHopsOf(gateway) ?? []) {
      const loop = visit(hop);
      if (loop) return loop;
    }
    path.delete(gateway);
    verified.add(gateway);
    return undefined;
  };
  for (const gateway of starts) {
    const loop = visit(gateway);
    if (loop) return loop;
  }
  return undefined;
}
