// The expectations that read one entry of a node's tables.
import { neighborKey } from '../../../node/ip/counters';
import type { Sample } from '../../../node/management/sample';
import { sharedNets, type Gateway } from '../../topology/topology';
import { meets } from '../bound';
import type { ExpectationOf } from '../schema';
import { describeRoute, type Verdict } from './verdict';

export function judgeRoute(expectation: ExpectationOf<'route' | 'unreachable'>, sample: Sample): Verdict {
  const route = sample.routes.get(expectation.to);
  const seen = { seen: describeRoute(route), observed: { distance: null, via: [], ...route } };
  if (expectation.kind === 'unreachable') return { passed: route === undefined, ...seen };
  const { distance, via } = expectation;
  const passed =
    route !== undefined &&
    (distance === undefined || meets(route.distance, distance)) &&
    (via === undefined || route.via.includes(via));
  return { passed, ...seen };
}

/** A gateway on two shared nets is two neighbors: it is down if both are, and otherwise what either is. */
export function judgeNeighbor(
  { to, state, net }: ExpectationOf<'neighbor'>,
  from: Gateway,
  sample: Sample,
): Verdict {
  const nets = net === undefined ? sharedNets(from, to).map(({ name }) => name) : [net];
  // One that it has not heard of is down.
  const states = nets.map((name) => [name, sample.states.get(neighborKey(to, name)) ?? 'down'] as const);
  // So is an exterior neighbor in any state but up.
  const agreeing = states.filter(([, each]) => (state === 'down' ? each !== 'up' : each === state)).length;
  return {
    passed: state === 'down' ? agreeing === states.length : agreeing > 0,
    seen: states.map(([name, each]) => `${each} on ${name}`).join(', '),
    observed: { states: Object.fromEntries(states) },
  };
}
