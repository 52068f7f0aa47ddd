import type * as z from 'zod';
import { LOST_TRAPS } from '../../../node/management/sample';
import { TRAP_KINDS } from '../../../node/wire/traps';
import { fields, oneOf } from '../../input/schema';
import { namePattern } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { checkSince, COUNT_FIELDS, countCondition, describeCountBound } from '../judging/counters';

// The key `kind` is renamed, because that property says which kind of expectation this is.
const schema = fields({
  node: namePattern.describe(
    'A gateway. * matches any text, and the traps of all matching gateways are added up.',
  ),
  kind: oneOf('kind of trap', [...TRAP_KINDS, LOST_TRAPS]).describe('The kind of trap.'),
  ...COUNT_FIELDS,
}).transform(({ kind, ...rest }) => ({ trap: kind, ...rest }));

export const trap: ConditionKind<z.output<typeof schema>> = {
  help: 'The number of HMP traps of one kind that the monitor has received from a gateway meets a bound.',
  schema,
  check(args, context) {
    checkSince(args, context);
    context.references.gateways(args.node, context.location.at('node'));
  },
  describe: (args) => `${args.node} ${args.trap}`,
  countsSince: ({ since }) => since,
  expected: describeCountBound,
  condition: (args, session) =>
    countCondition(args, session, {
      nodePattern: args.node,
      countAt: ({ traps }) => BigInt(traps[args.trap] ?? 0),
    }),
};
