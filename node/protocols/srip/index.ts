// The "Simple Routing Information Protocol" of Cheng and Chan (Carnegie Mellon University, 1999).
// The comments in this folder call their paper "the report".
import { PROTOCOL } from '../../wire/ip';
import { PLAIN_RULES } from '../common/non-routing';
import type { Protocol } from '../common/protocol';
import { LARGEST_FRAME_BYTES } from './codec';
import { SRIP_COUNTERS } from './counters';
import { SRIP_STATES } from './neighbor';
import { SripRouting } from './routing';
import { describeSrip } from './text';
import { ROUTER_TIMEOUT_FACTOR, updateMsOf } from './timing';

export const SRIP: Protocol = {
  ipProtocol: PROTOCOL.srip,
  packetText: { describe: describeSrip },
  neighborStates: SRIP_STATES,
  neighborCounters: SRIP_COUNTERS,
  nonRouting: PLAIN_RULES,
  mayInventNets: true,
  countsImpairments: true,
  largestMessage: () => LARGEST_FRAME_BYTES,
  hopDelayMs: ({ timers }) => updateMsOf(timers),
  longestDelayMs: ({ timers }) => updateMsOf(timers) + ROUTER_TIMEOUT_FACTOR * timers.retransmitMs,
  create: (context, nowMs) => new SripRouting(context, nowMs),
};
