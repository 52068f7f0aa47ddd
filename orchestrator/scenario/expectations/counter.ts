import type * as z from 'zod';
import { fields } from '../../input/schema';
import { countBound } from '../../matchers/bound';
import { namePattern } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import {
  checkSince,
  COUNT_FIELDS,
  countCondition,
  describeCountBound,
  sumCounters,
} from '../judging/counters';

const schema = fields({
  node: namePattern.describe(
    'A node. * matches any text, and the counts of all matching nodes are added up.',
  ),
  name: namePattern.describe(
    'A counter, such as forwarded. * matches any text, and all matching counters are added up.',
  ),
  is: countBound.describe('A bound on the count.'),
  since: COUNT_FIELDS.since,
});

export const counter: ConditionKind<z.output<typeof schema>> = {
  help: 'A counter, or its increase since an earlier step, meets a bound.',
  schema,
  check(args, context) {
    checkSince(args, context);
    context.references.counter(args.node, args.name, context.location);
  },
  describe: ({ node, name }) => `${node} ${name}`,
  countsSince: ({ since }) => since,
  expected: describeCountBound,
  condition: (args, session) =>
    countCondition(args, session, {
      nodePattern: args.node,
      countAt: (sample) => sumCounters([sample], args.name),
      skipsValues: /bytes/i.test(args.name),
    }),
};
