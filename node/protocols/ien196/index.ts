// The routing protocol of IEN 196, "Issues Involving Non-Routing Gateways" (1981).
import type { Protocol } from '../common/protocol';
import { sharedProtocolMembers } from '../distance-vector/generation';
import { ien109ErrorFormat } from '../ien109/error-messages';
import { recoveryMsOf } from '../ien109/timing';
import { largestIen196Update } from './codec';
import { Ien196Routing, NON_ROUTING_RULE } from './routing';
import { IEN196_TEXT } from './text';
import { holdMsOf } from './timing';

export const IEN_196: Protocol = {
  ...sharedProtocolMembers(NON_ROUTING_RULE),
  packetText: IEN196_TEXT,
  neighborStates: ['up', 'down', 'recovering'],
  errorFormat: ien109ErrorFormat,
  largestMessage: ({ nets, neighbors, infinity }) => largestIen196Update(nets, neighbors, infinity),
  hopDelayMs: ({ timers }) => holdMsOf(timers),
  longestDelayMs: ({ timers }) => recoveryMsOf(timers) + holdMsOf(timers),
  create: (context, nowMs) => new Ien196Routing(context, nowMs),
};
