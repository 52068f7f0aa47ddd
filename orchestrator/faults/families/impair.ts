// `impair`: delay, loss and the other impairments of netem.
import { MAX_BITS_PER_SECOND, MAX_DELAY_MS, MAX_JITTER_MS, MAX_LIMIT } from '../../../node/wire/command';
import { duration, formatExactDuration, formatRate, percent, rateOrZero } from '../../input/quantity';
import { integer, name } from '../../input/schema';
import {
  attachmentEffects,
  attachmentTargets,
  checkAttachment,
  checkPeer,
  describeAttachment,
} from '../common/attachments';
import { defineFault } from '../common/fault-kind';
import { key, mapSyntax, writeKeys } from '../common/syntax';

const MIN_BITS_PER_SECOND = 8;
const withPercentSign = (value: number): string => `${value}%`;

const IMPAIRMENT_KEYS = {
  delay: key(
    duration(0, MAX_DELAY_MS).optional(),
    'duration',
    'Delays each datagram, as in 40ms.',
    formatExactDuration,
  ),
  jitter: key(
    duration(0, MAX_JITTER_MS).optional(),
    'duration',
    'The delay varies evenly by up to this time, either way.',
    formatExactDuration,
  ),
  loss: key(percent.optional(), 'percent', 'The percentage that is lost, as in 5%.', withPercentSign),
  corrupt: key(percent.optional(), 'percent', 'The percentage that has one bit flipped.', withPercentSign),
  duplicate: key(percent.optional(), 'percent', 'The percentage that is sent twice.', withPercentSign),
  reorder: key(
    percent.optional(),
    'percent',
    'The percentage that skips the delay, and so overtakes other datagrams.',
    withPercentSign,
  ),
  rate: key(
    rateOrZero(MIN_BITS_PER_SECOND, MAX_BITS_PER_SECOND).optional(),
    'rate',
    'Limits the bit rate, as in 56kbit.',
    formatRate,
  ),
  limit: key(integer(1, MAX_LIMIT).optional(), 'count', 'The most datagrams that a sender may have waiting.'),
};

const ONLY_OUTBOUND =
  'does not go with "impair", which acts on what "node" sends; for the way back, add a second "impair"';

export const impair = defineFault({
  help: 'Delays, drops or damages the datagrams that are sent onto a net.',
  degradesOnly: true,
  ...mapSyntax(
    {
      node: key(name.optional(), 'name', 'Only the datagrams that this node sends.'),
      peer: key(
        name.optional(),
        'name',
        'Only what the node sends to this other node, and not the way back.',
      ),
      net: key(name, 'name', 'The net.'),
      ...IMPAIRMENT_KEYS,
    },
    { direction: ONLY_OUTBOUND },
  ),
  check(args, references, location) {
    checkPeer(args, checkAttachment(args, references, location), references, location);
    if (writeKeys(IMPAIRMENT_KEYS, args).length === 0)
      location.report(`"impair" needs at least one of ${Object.keys(IMPAIRMENT_KEYS).join(', ')}`);
    else if (args.reorder && !args.delay)
      location.at('reorder').key.report('"reorder" needs a "delay", which the reordered datagrams skip');
  },
  imageNeeds: ({ peer }) => (peer === undefined ? [] : [{ level: 2, feature: '"impair" with "peer"' }]),
  describe(args) {
    const impairments = writeKeys(IMPAIRMENT_KEYS, args).map((keyAndValue) => keyAndValue.join(' '));
    const where =
      args.peer === undefined ? describeAttachment(args) : `${args.node} to ${args.peer} on ${args.net}`;
    return `${where}: ${impairments.join(', ')}`;
  },
  targets: attachmentTargets,
  effects: (args, topology) =>
    attachmentEffects(
      args,
      topology,
      args.peer === undefined ? { impairment: args } : { peerImpairments: new Map([[args.peer, args]]) },
    ),
});
