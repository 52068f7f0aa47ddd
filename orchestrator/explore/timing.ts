// Estimates, from a topology's timers, how long its routes can take to converge.
import { scaledSecondMs } from '../../node/base/config';
import { protocolOf } from '../../node/protocols';
import { holdMsOf } from '../../node/protocols/ien196/routing';
import { updateMsOf } from '../../node/protocols/srip/routing';
import { isStatic } from '../topology/systems';
import { slowestEchoMs } from '../topology/timing';
import type { Gateway, Topology } from '../topology/topology';

/** RFC 904's Poll interval, with our margin. */
const EGP_POLL_SECONDS = 122;
/** To give a neighbor up, wait out the idle state, acquire it and hear three Hellos. */
const EGP_RETURN_SECONDS = 400;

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

/** The longest that a gateway's protocol holds news back at each hop. */
function paceOf({ protocol, plugin, timers, holdDownMs = 0 }: Gateway): number {
  // Nothing is known of a plug-in, which may well speak only once an echo interval.
  if (plugin) return Math.max(timers.echoMs, timers.spacingMs);
  if (protocol === 'srip') return updateMsOf(timers);
  return protocol === 'ien196' ? holdMsOf(timers) : timers.spacingMs + holdDownMs;
}

export function timingOf(topology: Topology): Timing {
  const echoMs = slowestEchoMs(topology);
  const routing = [...topology.gateways.values()].filter((gateway) => !isStatic(gateway));
  const maxOverGateways = (valueOf: (gateway: Gateway) => number): number =>
    Math.max(0, ...routing.map(valueOf));
  const hasEgp = new Set(routing.map(({ system }) => system)).size > 1;
  const egpSecondMs = hasEgp ? maxOverGateways(({ timers }) => scaledSecondMs(timers)) : 0;
  const crossingTimesMs = [...topology.nets.values()].map(
    ({ delayMs = 0, mtu, bitsPerSecond = Infinity }) => delayMs + (mtu * 8000) / bitsPerSecond,
  );
  // A net is crossed twice at each hop, because an update may have to wait for an acknowledgment.
  const hopMs =
    Math.max(maxOverGateways(paceOf), EGP_POLL_SECONDS * egpSecondMs) + 2 * Math.max(...crossingTimesMs);
  const echoesToDetect = Math.max(
    ...[...topology.nodes.values()].map(({ timers }) => Math.max(timers.down.of, timers.up.of)),
  );
  const detectionMs = echoesToDetect * echoMs + maxOverGateways(({ timers }) => timers.retransmitMs);
  const timeoutMs =
    maxOverGateways((each) => protocolOf(each).longestDelayMs?.(each) ?? 0) +
    EGP_RETURN_SECONDS * egpSecondMs;
  const infinity = maxOverGateways((each) => each.infinity);
  const longestPath = Math.min(routing.length, infinity);
  const roundUpToEchoes = (ms: number): number => Number((Math.ceil(ms / echoMs) * echoMs).toFixed(3));
  return {
    echoMs,
    convergenceMs: roundUpToEchoes(detectionMs + timeoutMs + longestPath * hopMs),
    boundMs: roundUpToEchoes(3 * (detectionMs + timeoutMs) + (infinity + longestPath) * hopMs),
    stableMs: roundUpToEchoes(detectionMs + hopMs),
  };
}
