// `converged`, for a catenet whose static gateways are not to be blamed for what they cannot know.
import type { Samples } from '../../../node/management/sample';
import { isRouting } from '../../topology/expected-neighbors';
import type { Failures } from '../../topology/paths';
import { lookUp, type Gateway, type Net, type Topology } from '../../topology/topology';
import { BeyondStatic } from './beyond-static';
import { judgeConverged } from './converged';
import { Courses, hasStatic } from './courses';
import { describeRoute, firstFew, type Verdict } from './verdict';

/** A route that leads through a static gateway is excused from there on. Any other has to be the shortest without them. */
export function judgeAdapted(topology: Topology, damage: Failures, samples: Samples): Verdict {
  if (!hasStatic(topology)) return judgeConverged(topology, damage, samples);
  const courses = new Courses(topology, damage, samples);
  const beyond = new BeyondStatic(topology, damage, courses.paths, samples);
  const gateways = [...samples.keys()]
    .map((name) => lookUp(topology.gateways, name))
    .filter((each) => isRouting(each));

  const faultOf = (gateway: Gateway, net: Net, distance: number | undefined): string | undefined => {
    const held = samples.get(gateway.name)?.routes.get(net.name);
    const { arrives, meetsStatic } = courses.of(gateway, net);
    if (meetsStatic) return beyond.faultBeforeStatic(gateway, net);
    if (distance === undefined) return beyond.faultOf(gateway, net);
    if (held?.distance !== distance) return `has ${describeRoute(held)}, should have distance ${distance}`;
    return arrives ? undefined : `has ${describeRoute(held)}, which does not lead there`;
  };
  const faults = [...topology.nets.values()].flatMap((net) => {
    const distances = courses.paths.distancesTo(net);
    return gateways.flatMap((gateway) => {
      const fault = faultOf(gateway, net, distances.get(gateway));
      return fault ? `${gateway.name} -> ${net.name} ${fault}` : [];
    });
  });
  return {
    passed: faults.length === 0,
    seen: firstFew(faults) || 'every route is shortest, or leads through a static gateway',
    observed: { gateways: gateways.length, wrong: faults.length },
  };
}
