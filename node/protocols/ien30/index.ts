// The routing protocol of IEN 30, "Gateway Routing, An Implementation Specification" (1978).
import type { Protocol } from '../common/protocol';
import { sharedProtocolMembers } from '../distance-vector/generation';
import { distancesBytes } from '../distance-vector/indexed';
import { IEN30_HEAD_BYTES } from './codec';
import { errorIntervalsOf, ien30ErrorFormat } from './error-messages';
import { Ien30Routing, NON_ROUTING_RULE } from './routing';
import { IEN30_TEXT } from './text';
import { recoveryMsOf, type Ien30Config } from './timing';

export const IEN_30: Protocol = {
  ...sharedProtocolMembers(NON_ROUTING_RULE),
  packetText: IEN30_TEXT,
  neighborStates: ['up', 'down', 'recovering'],
  isIndexed: true,
  isUnfragmented: true,
  errorFormat: ien30ErrorFormat,
  errorIntervalsMs: ({ timers }) => errorIntervalsOf(timers),
  largestMessage: ({ nets }) => IEN30_HEAD_BYTES + distancesBytes(nets),
  hopDelayMs: ({ timers, holdDownMs = 0 }: Ien30Config) => timers.spacingMs + holdDownMs,
  longestDelayMs: ({ timers, holdDownMs = 0 }: Ien30Config) => recoveryMsOf(timers) + holdDownMs,
  create: (context, nowMs) => new Ien30Routing(context, nowMs),
};
