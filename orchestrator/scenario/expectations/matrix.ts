import type * as z from 'zod';
import { MAX_MATRIX_ENTRIES, parseMatrixKey, type Sample } from '../../../node/management/sample';
import { parseAddress } from '../../../node/wire/address';
import { matches } from '../../base/wording';
import { fields, integer } from '../../input/schema';
import type { Topology } from '../../topology/common/topology';
import { formatTarget, ownerOf } from '../../topology/references';
import { namePattern, targetPattern } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { checkSince, COUNT_FIELDS, countCondition, describeCountBound } from '../judging/counters';

const schema = fields({
  node: namePattern.describe(
    'The gateway that forwards. * matches any text, and the counts of all matching gateways are added up.',
  ),
  from: targetPattern.describe('The source of the datagrams: a node or an address. * matches any text.'),
  to: targetPattern.describe('Their destination: a node or an address. * matches any text.'),
  protocol: integer(0, 255)
    .optional()
    .describe(
      'Counts only this IP protocol, such as 1 for ICMP or 253 for flows. By default all are counted.',
    ),
  ...COUNT_FIELDS,
});
type Args = z.output<typeof schema>;

export const matrix: ConditionKind<Args> = {
  help: "The number of datagrams from one node to another in a gateway's host traffic matrix meets a bound.",
  schema,
  check(args, context) {
    const { references, location } = context;
    checkSince(args, context);
    references.gatewaysWithHmp(args.node, location.at('node'));
    for (const end of ['from', 'to'] as const) {
      const pattern = args[end];
      if (typeof pattern === 'string') references.nodesMatching(pattern, location.at(end));
    }
  },
  describe: ({ node, from, to, protocol }) =>
    `${node}: ${formatTarget(from)} -> ${formatTarget(to)}${protocol === undefined ? '' : `, protocol ${protocol}`}`,
  countsSince: ({ since }) => since,
  expected: describeCountBound,
  condition(args, session) {
    const { topology } = session;
    const { protocol } = args;
    // A sample lists all addresses of a node under the node's name.
    const [from, to] = [args.from, args.to].map(
      (end) => ownerOf(topology, end)?.name ?? formatTarget(end),
    ) as [string, string];
    const countsIn = (sample: Sample): bigint[] =>
      [...sample.matrix].flatMap(([key, count]) => {
        const entry = parseMatrixKey(key);
        const isWanted = matches(from, entry.source) && matches(to, entry.destination);
        return isWanted && (protocol ?? entry.protocol) === entry.protocol ? count : [];
      });
    const isOneEntry = protocol !== undefined && [from, to].every((end) => isOneAddress(topology, end));
    return countCondition(args, session, {
      nodePattern: args.node,
      countAt: (sample) => countsIn(sample).reduce((sum, count) => sum + count, 0n),
      uncounted: {
        reason: 'the matrix is full',
        at(sample) {
          // An entry that is in the matrix misses nothing until the gateway restarts.
          if (isOneEntry && sample.boots === 1 && countsIn(sample).length > 0) return 0n;
          const counter = sample.matrix.size < MAX_MATRIX_ENTRIES ? 'matrixLost' : 'forwarded';
          return sample.counters.get(counter) ?? 0n;
        },
      },
    });
  },
};

const isOneAddress = ({ nodes }: Topology, end: string): boolean =>
  nodes.get(end)?.attachments.length === 1 || parseAddress(end) !== undefined;
