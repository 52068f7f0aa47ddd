// How long a catenet may take, by its timers.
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
  readonly echoMs: number;
  /** Enough for a cold start, or for one fault to be noticed and its news to spread. */
  readonly calmMs: number;
  /** Routes have to be right so long after the last fault, even if they count to infinity first. */
  readonly boundMs: number;
  /** Routes that have been right for so long have outlasted whatever was pending. */
  readonly steadyMs: number;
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
  const most = (of: (gateway: Gateway) => number): number => Math.max(0, ...routing.map(of));
  const hasEgp = new Set(routing.map(({ system }) => system)).size > 1;
  const egpSecondMs = hasEgp ? most(({ timers }) => scaledSecondMs(timers)) : 0;
  const crossings = [...topology.nets.values()].map(
    ({ delayMs = 0, mtu, bitsPerSecond = Infinity }) => delayMs + (mtu * 8000) / bitsPerSecond,
  );
  // There and back: an update may wait for an acknowledgment.
  const hopMs = Math.max(most(paceOf), EGP_POLL_SECONDS * egpSecondMs) + 2 * Math.max(...crossings);
  const polls = Math.max(
    ...[...topology.nodes.values()].map(({ timers }) => Math.max(timers.down.of, timers.up.of)),
  );
  const noticeMs = polls * echoMs + most(({ timers }) => timers.retransmitMs);
  const timeoutMs =
    most((each) => protocolOf(each).longestDelayMs?.(each) ?? 0) + EGP_RETURN_SECONDS * egpSecondMs;
  const infinity = most((each) => each.infinity);
  const longest = Math.min(routing.length, infinity);
  const inEchoes = (ms: number): number => Number((Math.ceil(ms / echoMs) * echoMs).toFixed(3));
  return {
    echoMs,
    calmMs: inEchoes(noticeMs + timeoutMs + longest * hopMs),
    boundMs: inEchoes(3 * (noticeMs + timeoutMs) + (infinity + longest) * hopMs),
    steadyMs: inEchoes(noticeMs + hopMs),
  };
}
