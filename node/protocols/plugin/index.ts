// The adapter that runs a routing protocol written by the user.
import { PROTOCOL } from '../../wire/ip';
import { PLAIN_RULES } from '../common/non-routing';
import type { Protocol } from '../common/protocol';
import { PluginRouting } from './routing';
import { recognizePluginMessage } from './text';

export const PLUGIN: Protocol = {
  ipProtocol: PROTOCOL.ggp,
  // Its echoes and interface probes are RFC 823's, and are printed as GGP.
  packetText: { recognize: recognizePluginMessage },
  neighborStates: ['up', 'down'],
  nonRouting: PLAIN_RULES,
  mayInventNets: true,
  // The size of a plug-in's messages is unknown, so its gateways reassemble by default.
  largestMessage: () => 0,
  // Its timing is unknown too. It may send only once in each echo interval.
  hopDelayMs: ({ timers }) => Math.max(timers.echoMs, timers.spacingMs),
  // An estimate. If a plug-in waits longer than this, `catenet routes` takes its routes as final too early.
  longestDelayMs: ({ timers }) => 8 * timers.echoMs,
  create: (context, nowMs) => new PluginRouting(context, nowMs),
};
