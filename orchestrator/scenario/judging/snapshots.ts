// Reads only the routes and neighbor states of nodes, or only their pings. Some labs can do that without a full sample.
import type { Sample, Samples } from '../../../node/management/sample';
import { EnvironmentError } from '../../base/errors';
import { hasRouteSnapshots } from '../../lab/lab';
import { lookUp } from '../../topology/common/topology';
import type { Session } from '../common/session';

/** The routes and neighbor states of these gateways, which have to be running. */
export async function routeSnapshot({ lab }: Session, gateways: readonly string[]): Promise<Samples> {
  if (gateways.length === 0) return new Map();
  const samples = hasRouteSnapshots(lab)
    ? lab.routeSnapshot(gateways)
    : await (lab.sampleRoutes?.(gateways) ?? lab.sample(gateways));
  // A simulator may have many gateways and many checks, but it has no kernels.
  if (!lab.capabilities.realPrograms) return samples;
  for (const [name, { forwardingProblem }] of samples)
    if (forwardingProblem)
      throw new EnvironmentError(`cannot judge the routes of ${name}: ${forwardingProblem}`);
  return samples;
}

export async function pingsOf(
  { lab }: Session,
  nodes: readonly string[],
): Promise<Map<string, Sample['pings']>> {
  if (hasRouteSnapshots(lab)) return new Map(nodes.map((node) => [node, lab.pingsOf(node)]));
  const samples = await lab.sample(nodes);
  return new Map(nodes.map((node) => [node, lookUp(samples, node).pings]));
}
