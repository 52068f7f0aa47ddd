// Chooses `infinity` for a catenet that is too wide for the default.
import type { TopologyDraft } from './draft';

const DEFAULT_INFINITY = 127;
/** With an infinity up to this, an update about the largest possible catenet still fits in GGP's 255 distance groups. */
const ALWAYS_FITS = 238;
const MAX_INFINITY = 255;

/** If possible, the result leaves room for a fault to double the longest path, as a cut in a ring does. */
export function infinityFor(draft: TopologyDraft): number | undefined {
  const minimum = longestDistance(draft) + 1;
  const withMargin = Math.min(2 * minimum, draft.gateways.length, ALWAYS_FITS);
  const infinity = Math.min(Math.max(minimum, withMargin), MAX_INFINITY);
  return infinity > DEFAULT_INFINITY ? infinity : undefined;
}

/** The longest distance from any gateway to any net that it can reach. An attached net is at 0. */
function longestDistance({ nets, gateways }: TopologyDraft): number {
  // Nets and gateways are both vertices here, so a hop is two steps.
  const vertices = new Map(nets.map(({ name }, vertex) => [name, vertex]));
  const adjacent: number[][] = nets.map(() => []);
  for (const gateway of gateways) {
    const attached = [...gateway.nets.keys()].flatMap((net) => vertices.get(net) ?? []);
    for (const net of attached) adjacent[net]?.push(adjacent.length);
    adjacent.push(attached);
  }
  let longest = 0;
  const steps = new Int32Array(adjacent.length);
  for (const start of vertices.values()) {
    steps.fill(-1)[start] = 0;
    const queue = [start];
    for (const vertex of queue) {
      const taken = steps[vertex] ?? 0;
      if (vertex >= nets.length) longest = Math.max(longest, (taken - 1) / 2);
      for (const next of adjacent[vertex] ?? []) {
        if (steps[next] !== -1) continue;
        steps[next] = taken + 1;
        queue.push(next);
      }
    }
  }
  return longest;
}
