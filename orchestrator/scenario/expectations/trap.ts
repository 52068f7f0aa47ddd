import type * as z from 'zod';
import { centerKey, trapCounter } from '../../../node/ip/counters';
import { LOST_TRAPS } from '../../../node/management/sample';
import { TRAP_KINDS } from '../../../node/wire/traps';
import { fields, oneOf } from '../../input/schema';
import { requireCenter } from '../../topology/common/topology';
import { namePattern } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import {
  checkSince,
  COUNT_FIELDS,
  countCondition,
  describeCountBound,
  sumCounters,
} from '../judging/counters';

// The key `kind` is renamed, because that property says which kind of expectation this is.
const schema = fields({
  node: namePattern.describe(
    'A gateway. * matches any text, and the traps of all matching gateways are added up.',
  ),
  kind: oneOf('kind of trap', [...TRAP_KINDS, LOST_TRAPS]).describe('The kind of trap.'),
  at: oneOf('receiver', ['center'] as const)
    .optional()
    .describe('Counts only the traps that have reached the operations center across the catenet.'),
  ...COUNT_FIELDS,
}).transform(({ kind, ...rest }) => ({ trap: kind, ...rest }));

export const trap: ConditionKind<z.output<typeof schema>> = {
  help: 'The number of HMP traps of one kind that the monitor has received from a gateway meets a bound.',
  schema,
  check(args, context) {
    checkSince(args, context);
    context.references.gatewaysWithHmp(args.node, context.location.at('node'));
    if (args.at) context.references.center(context.location.at('at'));
  },
  describe: (args) => `${args.node} ${args.trap}${args.at ? ' at the center' : ''}`,
  countsSince: ({ since }) => since,
  expected: describeCountBound,
  condition: (args, session) =>
    countCondition(
      args,
      session,
      args.at
        ? {
            nodePattern: requireCenter(session.topology).name,
            countAt: (sample) => sumCounters([sample], `${centerKey(args.node)}.${trapCounter(args.trap)}`),
          }
        : {
            nodePattern: args.node,
            countAt: ({ traps }) => BigInt(traps[args.trap] ?? 0),
          },
    ),
};
