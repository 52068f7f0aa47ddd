// Estimates, from a topology's timers, how long its routes can take to converge.
import type { ProtocolDelays } from '../../node/protocols/common/protocol';
import { egpDelays } from '../../node/protocols/egp';
import type { Gateway, Topology } from '../topology/common/topology';
import { isStatic } from '../topology/routing/systems';
import { protocolDelays, slowestEchoMs } from '../topology/timing';

export interface Timing {
  /** The echo interval of the slowest node. The other times are multiples of it. */
  readonly echoMs: number;
  /** Long enough for a cold start, or for one fault to be detected and the routing updates to reach every gateway. */
  readonly convergenceMs: number;
  /** The deadline: routes must be correct this long after the last fault, even if they count to infinity first. */
  readonly boundMs: number;
  /** If routes stay correct for this long, no pending timer or message can still change them. */
  readonly stableMs: number;
}

export function timingOf(topology: Topology): Timing {
  const echoMs = slowestEchoMs(topology);
  const routing = [...topology.gateways.values()].filter((gateway) => !isStatic(gateway));
  const maxOverGateways = (valueOf: (gateway: Gateway) => number): number =>
    Math.max(0, ...routing.map(valueOf));
  const hasEgp = new Set(routing.map(({ system }) => system)).size > 1;
  const maxDelayMs = (delay: keyof ProtocolDelays): [interiorMs: number, egpMs: number] => [
    maxOverGateways((gateway) => protocolDelays(gateway)[delay]),
    hasEgp ? maxOverGateways(({ timers }) => egpDelays(timers)[delay]) : 0,
  ];

  const crossingTimesMs = [...topology.nets.values()].map(
    ({ delayMs = 0, mtu, bitsPerSecond = Infinity }) => delayMs + (mtu * 8000) / bitsPerSecond,
  );
  // A net is crossed twice at each hop, because an update may have to wait for an acknowledgment.
  const hopMs = Math.max(...maxDelayMs('hopDelayMs')) + 2 * Math.max(...crossingTimesMs);
  const echoesToDetect = Math.max(
    ...[...topology.nodes.values()].map(({ timers }) => Math.max(timers.down.of, timers.up.of)),
  );
  const detectionMs = echoesToDetect * echoMs + maxOverGateways(({ timers }) => timers.retransmitMs);
  const [interiorTimeoutMs, egpTimeoutMs] = maxDelayMs('longestDelayMs');
  const timeoutMs = interiorTimeoutMs + egpTimeoutMs;
  const infinity = maxOverGateways((gateway) => gateway.infinity);
  const longestPath = Math.min(routing.length, infinity);

  const roundUpToEchoes = (ms: number): number => Number((Math.ceil(ms / echoMs) * echoMs).toFixed(3));
  return {
    echoMs,
    convergenceMs: roundUpToEchoes(detectionMs + timeoutMs + longestPath * hopMs),
    boundMs: roundUpToEchoes(3 * (detectionMs + timeoutMs) + (infinity + longestPath) * hopMs),
    stableMs: roundUpToEchoes(detectionMs + hopMs),
  };
}
