// The condition that each kind of expectation stands for.
import { neighborKey } from '../../../node/ip/counters';
import { routeKey, type Sample } from '../../../node/management/sample';
import { lookUp, sharedNets } from '../../topology/topology';
import type { Expectation } from '../schema';
import type { Session } from '../session';
import { judgeAdapted } from './adapted';
import { sampled, type Condition } from './condition';
import { judgeConserved } from './conserved';
import { judgeConverged } from './converged';
import { startDelivered } from './delivered';
import { judgeExamine } from './examine';
import { LoopFinder } from './loops';
import { startPing } from './ping';
import { probeCondition } from './probes';
import { routingCondition } from './routing';
import { judgeNeighbor, judgeRoute } from './tables';
import { tallyCondition } from './tally';
import { startTrace } from './trace';
import { emptyCheck, notRunning, type Verdict } from './verdict';

export type Watched = Exclude<Expectation, { kind: 'flow' | 'finished' }>;

export function conditionOf(expectation: Watched, session: Session): Condition {
  const { topology, lab } = session;
  const ofGateway = (
    gateway: string,
    keys: readonly string[],
    judge: (sample: Sample) => Verdict | Promise<Verdict>,
  ): Condition =>
    routingCondition(
      session,
      (tables) => (tables.has(gateway) ? judge(lookUp(tables, gateway)) : notRunning(gateway)),
      {
        gateway,
        keys,
      },
    );

  switch (expectation.kind) {
    case 'converged':
      return routingCondition(session, (tables) => {
        const verdict = (expectation.excuse ? judgeAdapted : judgeConverged)(
          topology,
          session.faults,
          tables,
        );
        const isEmpty = verdict.passed && verdict.observed.gateways === 0;
        return isEmpty ? { ...verdict, warning: emptyCheck('0 gateways') } : verdict;
      });
    case 'noLoops': {
      const finder = new LoopFinder([...topology.nets.keys()]);
      return routingCondition(session, (tables) => finder.judge(tables));
    }
    case 'route':
    case 'unreachable':
      return ofGateway(expectation.from, [routeKey(expectation.to)], (sample) =>
        judgeRoute(expectation, sample),
      );
    case 'neighbor': {
      const from = lookUp(topology.gateways, expectation.from);
      const keys = sharedNets(from, expectation.to).map(({ name }) => neighborKey(expectation.to, name));
      return ofGateway(from.name, keys, (sample) => judgeNeighbor(expectation, from, sample));
    }
    case 'examine': {
      const { node, route } = expectation;
      return ofGateway(node, route === undefined ? [] : [routeKey(route)], () =>
        judgeExamine(expectation, session),
      );
    }
    case 'delivered':
      return probeCondition(session, () => startDelivered(session));
    case 'ping':
      return probeCondition(session, () => startPing(expectation, session));
    case 'trace':
      return probeCondition(session, () => startTrace(expectation, session));
    case 'counter':
    case 'trap':
    case 'icmp':
      return tallyCondition(expectation, session);
    case 'conserved':
      // A datagram that is once unaccounted for stays so, which a late look sees as well as any.
      return sampled(session, async () => {
        const beganMs = lab.now();
        const verdict = judgeConserved(await session.sampleAll());
        return { verdict, beganMs, sinceMs: -Infinity, untilMs: beganMs, isDated: false };
      });
  }
}
