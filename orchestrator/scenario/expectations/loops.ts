import type { Samples } from '../../../node/management/sample';
import { emptyCheck, type Verdict } from './verdict';

/** Follows the next hops toward each net, among the sampled gateways. */
export function judgeNoLoops(nets: Iterable<string>, samples: Samples): Verdict {
  for (const net of nets) {
    const loop = findLoop(net, samples, samples.keys());
    if (loop)
      return {
        passed: false,
        seen: `toward ${net}: ${loop.join(' -> ')}`,
        observed: { net, loop },
        witnesses: loop,
      };
  }
  return noLoop(samples);
}

const noLoop = (samples: Samples): Verdict => ({
  passed: true,
  seen: 'no loop',
  observed: { loop: null },
  warning: samples.size === 0 ? emptyCheck('0 gateways') : undefined,
});

/** Judges one look after another. A new loop passes through a table that has changed, so only those are followed. */
export class LoopFinder {
  /** The latest tables that had no loop. */
  private clean: Samples = new Map();

  constructor(private readonly nets: readonly string[]) {}

  judge(samples: Samples): Verdict {
    const changed = [...samples.keys()].filter(
      (name) => samples.get(name)?.routes !== this.clean.get(name)?.routes,
    );
    const looping = this.nets.find((net) => {
      const hopsOf = (tables: Samples, name: string): unknown => tables.get(name)?.routes.get(net)?.via;
      const moved = changed.filter((name) => hopsOf(samples, name) !== hopsOf(this.clean, name));
      return moved.length > 0 && findLoop(net, samples, moved);
    });
    if (looping !== undefined) return judgeNoLoops([looping], samples);
    this.clean = samples;
    return noLoop(samples);
  }
}

function findLoop(net: string, samples: Samples, starts: Iterable<string>): string[] | undefined {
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
  for (const gateway of starts) {
    const loop = visit(gateway);
    if (loop) return loop;
  }
  return undefined;
}
