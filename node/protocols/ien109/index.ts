// The routing protocol of IEN 109, "How to Build a Gateway" (1979).
import type { Protocol } from '../common/protocol';
import { sharedProtocolMembers } from '../distance-vector/generation';
import { distancesBytes } from '../distance-vector/indexed';
import { IEN109_HEAD_BYTES } from './codec';
import { ien109ErrorFormat } from './error-messages';
import { Ien109Routing, NON_ROUTING_RULE } from './routing';
import { IEN109_TEXT } from './text';
import { recoveryMsOf } from './timing';

export const IEN_109: Protocol = {
  ...sharedProtocolMembers(NON_ROUTING_RULE),
  packetText: IEN109_TEXT,
  neighborStates: ['up', 'down', 'recovering'],
  isIndexed: true,
  errorFormat: ien109ErrorFormat,
  largestMessage: ({ nets }) => IEN109_HEAD_BYTES + distancesBytes(nets),
  longestDelayMs: ({ timers }) => recoveryMsOf(timers),
  create: (context, nowMs) => new Ien109Routing(context, nowMs),
};
