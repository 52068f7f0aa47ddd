// The Gateway-to-Gateway Protocol of RFC 823 §4.4.
import { largestUpdate, RFC_823 } from '../../wire/ggp';
import type { Protocol } from '../common/routing';
import { familyProtocol, Generation, type Traits } from '../distance-vector/generation';

const TRAITS: Traits = {
  codec: RFC_823,
  nonRouting: 'redundant',
  // §4.4.4: one next hop a net.
  equalRoutes: false,
  // §4.4.6: a new neighbor starts down, and is heard once echoes have brought it up.
  trustsNewcomers: false,
};

export const GGP: Protocol = {
  ...familyProtocol(TRAITS.nonRouting),
  neighborStates: ['up', 'down'],
  largestMessage: ({ nets, infinity }) => largestUpdate(nets, infinity).bytes,
  create: (context, nowMs) => new Generation(context, nowMs, TRAITS),
};
