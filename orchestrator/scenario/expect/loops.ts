import type { Samples } from '../../../node/monitor/sample';
import type { Verdict } from './verdict';

/** Follows the next hops toward each net, among the sampled gateways. */
export function judgeNoLoops(nets: Iterable<string>, samples: Samples): Verdict {
  for (const net of nets) {
    const loop = findLoop(net, samples);
    if (loop) return { passed: false, seen: `toward ${net}: ${loop.join(' -> ')}`, observed: { net, loop } };
  }
  return { passed: true, seen: 'no loop', observed: { loop: null } };
}

function findLoop(net: string, samples: Samples): string[] | undefined {
  const cleared = new Set<string>();
  const path = new Set<string>();
  const visit = (gateway: string): string[] | undefined => {
    if (cleared.has(gateway)) return undefined;
    if (path.has(gateway)) return [...[...path].slice([...path].indexOf(gateway)), gateway];
    path.add(gateway);
    for (const hop of samples.get(gateway)?.routes.get(net)?.via ?? []) {
      const loop = visit(hop);
      if (loop) return loop;
    }
    path.delete(gateway);
    cleared.add(gateway);
    return undefined;
  };
  for (const gateway of samples.keys()) {
    const loop = visit(gateway);
    if (loop) return loop;
  }
  return undefined;
}
