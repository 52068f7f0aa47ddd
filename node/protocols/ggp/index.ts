// The Gateway-to-Gateway Protocol of RFC 823, "The DARPA Internet Gateway" (1982).
import { largestUpdate } from '../../wire/ggp';
import type { Protocol } from '../common/protocol';
import { sharedProtocolMembers } from '../distance-vector/generation';
import { GgpRouting, NON_ROUTING_RULE } from './routing';
import { GGP_TEXT } from './text';

export const GGP: Protocol = {
  ...sharedProtocolMembers(NON_ROUTING_RULE),
  packetText: GGP_TEXT,
  neighborStates: ['up', 'down'],
  largestMessage: ({ nets, infinity }) => largestUpdate(nets, infinity).bytes,
  create: (context, nowMs) => new GgpRouting(context, nowMs),
};
