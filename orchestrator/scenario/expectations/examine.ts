import type * as z from 'zod';
import { routeKey } from '../../../node/management/sample';
import { FIELDS } from '../../../node/management/xnet/map';
import { formatDuration } from '../../input/quantity';
import { fields, name } from '../../input/schema';
import { XnetClient } from '../../management/xnet';
import { lookUp } from '../../topology/common/topology';
import { countBound, describeBounds, durationBound, meets } from '../../matchers/bound';
import { refuseKey } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import type { Verdict } from '../common/verdict';
import { gatewayCondition } from '../judging/routing-condition';

const TIMERS = ['echo', 'retransmit', 'spacing', 'update'] as const;

const schema = fields({
  node: name.describe('The gateway.'),
  echo: durationBound.optional().describe('A bound on the time between neighbor echoes.'),
  retransmit: durationBound
    .optional()
    .describe('A bound on the time before an unacknowledged update is sent again.'),
  spacing: durationBound
    .optional()
    .describe("A bound on the minimum time between the gateway's new updates."),
  update: durationBound
    .optional()
    .describe('Under srip: a bound on the time between two transmissions of the table.'),
  route: name.optional().describe('A net to which the gateway has to have a route.'),
  distance: countBound
    .optional()
    .describe("A bound on that route's distance. An attached net is at distance 0."),
});
type Args = z.output<typeof schema>;

export const examine: ConditionKind<Args> = {
  help: "A gateway's timers and one of its routes, read with the XNET debugger, meet the bounds.",
  schema,
  check(args, { topology, references, location }) {
    if (args.route !== undefined) references.net(args.route, location.at('route'));
    else if (args.distance) refuseKey(location, 'distance', 'needs a "route"');
    else if (TIMERS.every((timer) => !args[timer]))
      location.report(`"examine" needs one of ${TIMERS.join(', ')}, route`);
    references.gatewayWithXnet(args.node, location.at('node'));
    if (args.update && topology.gateways.has(args.node))
      references.gatewayWith(args.node, 'liveSettings', 'has "update"', location.at('update'));
  },
  describe: ({ node }) => node,
  expected: ({ echo, retransmit, spacing, update, route, distance }) =>
    [
      describeBounds({ echo, retransmit, spacing, update }),
      route && `a route to ${route}`,
      describeBounds({ distance }),
    ]
      .filter(Boolean)
      .join(', '),
  condition(args, session) {
    const keys = args.route === undefined ? [] : [routeKey(args.route)];
    return gatewayCondition(session, { gateway: args.node, keys }, () => judgeByXnet(args, session));
  },
};

/** Reads the values from the running gateway's memory, and compares them with the bounds. */
function judgeByXnet(args: Args, { lab, topology }: Session): Promise<Verdict> {
  const { node, route, distance } = args;
  const client = new XnetClient(lab, node);
  return client.debugging(async () => {
    const observed: Record<string, number | null> = {};
    const seen: string[] = [];
    let passed = true;
    for (const timer of TIMERS) {
      const bound = args[timer];
      if (bound === undefined) continue;
      const ms = (observed[`${timer}Ms`] = await client.number(FIELDS[timer]));
      seen.push(`${timer} ${formatDuration(ms)}`);
      passed &&= meets(ms, bound);
    }
    if (route !== undefined) {
      const actual = (await client.routes()).find(
        ({ net }) => net === lookUp(topology.nets, route).number,
      )?.distance;
      observed.distance = actual ?? null;
      seen.push(actual === undefined ? `no route to ${route}` : `${route} at distance ${actual}`);
      passed &&= actual !== undefined && (distance === undefined || meets(actual, distance));
    }
    return { passed, seen: seen.join(', '), observed };
  });
}
