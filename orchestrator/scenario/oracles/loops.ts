// Finds forwarding loops by following the next hops in the sampled routing tables.
import type { Samples } from '../../../node/management/sample';
import { emptyCheckWarning, type Verdict } from '../common/verdict';

/** Fails with the first loop that it finds toward any of the nets. */
export function judgeNoLoops(nets: Iterable<string>, samples: Samples): Verdict {
  for (const net of nets) {
    const loop = findLoop(net, samples, samples.keys());
    if (loop)
      return {
        passed: false,
        seen: `toward ${net}: ${loop.join(' -> ')}`,
        observed: { net, loop },
        decidingGateways: loop,
      };
  }
  return noLoop(samples);
}

const noLoop = (samples: Samples): Verdict => ({
  passed: true,
  seen: 'no loop',
  observed: { loop: null },
  warning: samples.size === 0 ? emptyCheckWarning('0 gateways') : undefined,
});

/** Checks a series of samples. A new loop has to include a route that has changed, so the search starts only from those. */
export class LoopFinder {
  /** The latest samples that had no loop. */
  private loopFree: Samples = new Map();

  constructor(private readonly nets: readonly string[]) {}

  judge(samples: Samples): Verdict {
    const changed = [...samples.keys()].filter(
      (name) => samples.get(name)?.routes !== this.loopFree.get(name)?.routes,
    );
    const looping = this.nets.find((net) => {
      const hopsOf = (tables: Samples, name: string): unknown => tables.get(name)?.routes.get(net)?.via;
      const rerouted = changed.filter((name) => hopsOf(samples, name) !== hopsOf(this.loopFree, name));
      return rerouted.length > 0 && findLoop(net, samples, rerouted);
    });
    if (looping !== undefined) return judgeNoLoops([looping], samples);
    this.loopFree = samples;
    return noLoop(samples);
  }
}

function findLoop(net: string, samples: Samples, starts: Iterable<string>): string[] | undefined {
  const verified = new Set<string>();
  const path = new Set<string>();
  const visit = (gateway: string): string[] | undefined => {
    if (verified.has(gateway)) return undefined;
    if (path.has(gateway)) return [...[...path].slice([...path].indexOf(gateway)), gateway];
    path.add(gateway);
    for (const hop of samples.get(gateway)?.routes.get(net)?.via ?? []) {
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
