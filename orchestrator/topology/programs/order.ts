// Checks the `after` keys, which give the order in which the nodes' programs start.
import { noSuch, quote } from '../../base/wording';
import type { SourceLocation } from '../../input/source-location';
import { programOf, type Topology } from '../common/topology';

const MAX_SHOWN_HOSTS = 12;

/** `root` is the location of the whole topology. */
export function checkStartOrder(topology: Topology, root: SourceLocation): void {
  const hosts = [...topology.nodes.keys()].filter((name) => programOf(topology, name));
  const afterOf = (host: string): readonly string[] => programOf(topology, host)?.after ?? [];
  const report = (host: string, other: string, problem: string): void =>
    root
      .at(topology.gateways.has(host) ? 'gateways' : 'hosts', host, 'after', afterOf(host).indexOf(other))
      .report(problem);
  for (const host of hosts) {
    for (const other of afterOf(host)) {
      if (other === host) report(host, other, `${quote(host)} cannot start after itself`);
      else if (!topology.nodes.has(other)) report(host, other, noSuch('host', other, hosts));
      else if (!programOf(topology, other))
        report(host, other, `${quote(other)} runs no program, so there is nothing to wait for; leave it out`);
    }
  }
  const cycle = findCycle(hosts, (host) => afterOf(host).filter((other) => other !== host));
  const [first, second] = cycle;
  if (first === undefined || second === undefined) return;
  const shown = cycle.length > MAX_SHOWN_HOSTS ? [...cycle.slice(0, MAX_SHOWN_HOSTS), '...'] : cycle;
  report(
    first,
    second,
    `"after" forms a cycle, so none of these can start: ${[...shown, first].join(' after ')}`,
  );
}

/** The hosts of one cycle, or none. It does not recurse, because a chain can be as long as the topology. */
function findCycle(hosts: readonly string[], next: (host: string) => string[]): string[] {
  const finished = new Set<string>();
  for (const start of hosts) {
    const path = [{ host: start, pending: next(start) }];
    const onPath = new Set([start]);
    for (let last = path.at(-1); last; last = path.at(-1)) {
      const host = last.pending.pop();
      if (host === undefined) {
        finished.add(last.host);
        onPath.delete(last.host);
        path.pop();
      } else if (onPath.has(host)) {
        const names = [...onPath];
        return names.slice(names.indexOf(host));
      } else if (!finished.has(host)) {
        onPath.add(host);
        path.push({ host, pending: next(host) });
      }
    }
  }
  return [];
}
