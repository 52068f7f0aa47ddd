// `converged: { excuse: static }`. A static gateway cannot learn of a failure, so this check does not count the routes
// that are wrong because of one.
import type { Samples } from '../../../node/management/sample';
import { lookUp, type Gateway, type Net, type Topology } from '../../topology/common/topology';
import { isRouting } from '../../topology/expected-neighbors';
import type { Failures } from '../../topology/paths';
import { describeRoute, listProblems, type Verdict } from '../common/verdict';
import { judgeConverged, type NetNames } from './convergence';
import { RouteTracer } from './route-tracer';
import { hasStaticGateway } from './static-hops';
import { StaticRouteChecker } from './static-routes';

/**
 * A route that leads through a static gateway is checked only as far as that gateway. Any other route has to be the
 * shortest path that avoids static gateways.
 */
export function judgeConvergedExcusingStatic(
  topology: Topology,
  failures: Failures,
  samples: Samples,
  onlyNets?: NetNames,
): Verdict {
  if (!hasStaticGateway(topology)) return judgeConverged(topology, failures, samples, onlyNets);
  const tracer = new RouteTracer(topology, failures, samples);
  const staticRoutes = new StaticRouteChecker(topology, failures, tracer.paths, samples);
  const gateways = [...samples.keys()]
    .map((name) => lookUp(topology.gateways, name))
    .filter((each) => isRouting(each));

  const problemOf = (gateway: Gateway, net: Net, distance: number | undefined): string | undefined => {
    const route = samples.get(gateway.name)?.routes.get(net.name);
    const { arrives, passesStatic } = tracer.trace(gateway, net);
    if (passesStatic) return staticRoutes.problemBeforeStatic(gateway, net);
    if (distance === undefined) return staticRoutes.problemOf(gateway, net);
    if (route?.distance !== distance) return `has ${describeRoute(route)}, should have distance ${distance}`;
    return arrives ? undefined : `has ${describeRoute(route)}, which does not lead there`;
  };
  const problems = [...topology.nets.values()].flatMap((net) => {
    if (onlyNets?.has(net.name) === false) return [];
    const distances = tracer.paths.distancesTo(net);
    return gateways.flatMap((gateway) => {
      const problem = problemOf(gateway, net, distances.get(gateway));
      return problem ? `${gateway.name} -> ${net.name} ${problem}` : [];
    });
  });
  return {
    passed: problems.length === 0,
    seen: listProblems(problems) || 'every route is shortest, or leads through a static gateway',
    observed: { gateways: gateways.length, wrong: problems.length },
  };
}
