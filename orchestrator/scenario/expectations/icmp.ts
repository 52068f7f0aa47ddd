import type * as z from 'zod';
import type { ENDPOINT_COUNTERS } from '../../../node/ip/counters';
import { fields, name, oneOf } from '../../input/schema';
import type { ConditionKind } from '../common/kinds';
import {
  checkSince,
  COUNT_FIELDS,
  countCondition,
  describeCountBound,
  sumCounters,
} from '../judging/counters';

const UNREACHABLE = {
  'net-unreachable': ['icmp.netUnreachable', 'ggp.netUnreachable'],
  'host-unreachable': ['icmp.hostUnreachable', 'ggp.hostUnreachable'],
  'protocol-unreachable': ['icmp.protocolUnreachable'],
  'fragmentation-needed': ['icmp.fragmentationNeeded'],
  'source-route-failed': ['icmp.sourceRouteFailed'],
} as const;

/** The counters for each type of message. A type includes the GGP message that did the same job before ICMP existed. */
const COUNTERS_BY_TYPE = {
  echo: ['echoes.requests'],
  'echo-reply': ['echoes.replies'],
  'destination-unreachable': Object.values(UNREACHABLE).flat(),
  ...UNREACHABLE,
  'source-quench': ['icmp.sourceQuench', 'ggp.sourceQuench'],
  redirect: ['icmp.redirect', 'ggp.redirect'],
  'time-exceeded': ['icmp.timeExceeded', 'icmp.reassemblyTimeExceeded'],
  'reassembly-time-exceeded': ['icmp.reassemblyTimeExceeded'],
  'parameter-problem': ['icmp.parameterProblem'],
  'information-request': ['icmp.informationRequest'],
  'information-reply': ['icmp.informationReply'],
} as const satisfies Record<string, readonly (typeof ENDPOINT_COUNTERS)[number][]>;

const schema = fields({
  at: name.describe('The node that receives the messages.'),
  type: oneOf('type', Object.keys(COUNTERS_BY_TYPE) as (keyof typeof COUNTERS_BY_TYPE)[]).describe(
    'The type of message.',
  ),
  ...COUNT_FIELDS,
});

export const icmp: ConditionKind<z.output<typeof schema>> = {
  help: 'The number of ICMP messages of one type that a node has received meets a bound.',
  schema,
  check(args, context) {
    checkSince(args, context);
    context.references.node(args.at, context.location.at('at'));
  },
  describe: ({ at, type }) => `${at} ${type}`,
  countsSince: ({ since }) => since,
  expected: describeCountBound,
  condition: (args, session) =>
    countCondition(args, session, {
      nodePattern: args.at,
      countAt: (sample) => sumCounters([sample], ...COUNTERS_BY_TYPE[args.type]),
    }),
};
