import type * as z from 'zod';
import { quote } from '../../base/wording';
import { fields, name } from '../../input/schema';
import { lookUp } from '../../topology/common/topology';
import { countBound, describeBounds, durationBound, percentBound } from '../../matchers/bound';
import { SEND_STEP, UNCOUNTED_SEND_STEP } from '../common/earlier-steps';
import type { OneTimeKind } from '../common/kinds';
import { toStepVerdict } from '../common/verdict';
import { judgeFlow } from '../judging/flow-verdict';

const schema = fields({
  name: name.describe('The name of the "send" step.'),
  loss: percentBound.optional().describe('A bound on the percentage of datagrams that are lost.'),
  outage: durationBound.optional().describe('A bound on the longest time between two arrivals.'),
  received: countBound.optional().describe('A bound on the number of datagrams that arrived.'),
  duplicated: countBound.optional().describe('A bound on the number of duplicates that arrived.'),
  reordered: countBound.optional().describe('A bound on the number of datagrams that arrived out of order.'),
});

export const flow: OneTimeKind<z.output<typeof schema>> = {
  help: 'The flow of a named "send" step meets the bounds. It is judged once.',
  schema,
  check(args, { earlierSteps, location }) {
    if (earlierSteps.hasRole(args.name, UNCOUNTED_SEND_STEP))
      location.at('name').report(`no receiver counts what ${quote(args.name)} sends; expect "icmp" instead`);
    earlierSteps.checkReference(args.name, SEND_STEP, location.at('name'));
  },
  describe: (args) => args.name,
  async judgeOnce(args, session, withinMs) {
    const { loss, outage, received, duplicated, reordered } = args;
    const bounds = { loss, outage, received, duplicated, reordered };
    const verdict = await judgeFlow(bounds, lookUp(session.namedFlows, args.name), session, withinMs);
    return toStepVerdict(verdict, describeBounds(bounds) || 'a datagram arrives');
  },
};
