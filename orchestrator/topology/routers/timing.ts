// How long real routers need to notice a failure, and to agree on routes.
import {
  realRouters,
  WRITTEN_PROTOCOLS,
  type RealRouter,
  type Topology,
  type WrittenProtocol,
} from '../common/topology';
import type { ConfiguredTimers } from './common/daemon';
import { systemMembers } from './common/plan';
import { STANDARD_TIMERS, writtenTimers, type ProtocolTimers } from './common/timers';
import { daemonOf, writtenProtocolOf } from './daemons';

export interface RouterTiming {
  /** The time between hellos, updates or keepalives. */
  readonly helloMs: number;
  /** The shortest silence after which the router can give up a neighbor. */
  readonly noticeMs: number;
  /** The silence after which it has given up a neighbor for certain. */
  readonly deadMs: number;
}

/** A protocol that a router runs, with one setting of its timers. */
interface RunningProtocol extends ProtocolTimers {
  readonly protocol: WrittenProtocol;
  /** Whether the daemon's other delays are known to be short. */
  readonly isFast: boolean;
}

/** Without a dead interval of its own, BIRD waits for this many hellos. */
const HELLOS_UNTIL_DEAD = 4;
/** MinLSInterval of RFC 2328 Appendix B, which BIRD does not let a configuration change. */
const LSA_INTERVAL_SECONDS = 5;
/** RFC 2453 §3.10.1: a triggered update waits at most this long. */
const TRIGGERED_UPDATE_SECONDS = 5;
/** The default pause before BGP connects again (RFC 4271 §10), and the longest that BIRD adds after errors. */
const BGP_RETRY_SECONDS = 120 + 300;
/** TCP's own retransmissions can hold up a session for this long after a path has come back. */
const FAST_BGP_RETRY_SECONDS = 20;
/** BIRD's default hold time. */
const LONGEST_DEFAULT_HOLD_SECONDS = 240;

function runningProtocols(topology: Topology, router: RealRouter): RunningProtocol[] {
  const { config, timerPreset } = router.router;
  const written = writtenProtocolOf(router);
  if (written !== undefined) {
    const protocols = systemMembers(topology, router).length > 1 ? [written, 'ospf' as const] : [written];
    const isFast = timerPreset === 'fast';
    return protocols.map((protocol) => ({
      protocol,
      isFast,
      ...writtenTimers(topology, protocol, timerPreset),
    }));
  }
  const summary = config && daemonOf(router)?.summarize(config.text);
  const found = [...(summary?.protocols ?? [])].map(([protocol, timers]) => ownProtocol(protocol, timers));
  if (summary?.hasIncludes && found.length === 0)
    return WRITTEN_PROTOCOLS.map((protocol) => ({ protocol, isFast: false, ...STANDARD_TIMERS[protocol] }));
  return found;
}

/** Takes the slowest timers that the configuration sets, and the usual defaults for those that it does not. */
function ownProtocol(protocol: WrittenProtocol, timers: ConfiguredTimers): RunningProtocol {
  const standard = STANDARD_TIMERS[protocol];
  const slowest = (seconds: readonly number[]): number => seconds.reduce((a, b) => Math.max(a, b), 0);
  const hello = slowest(timers.helloSeconds);
  const defaultDead = protocol === 'bgp' ? LONGEST_DEFAULT_HOLD_SECONDS : standard.deadSeconds;
  const deadSeconds = slowest(timers.deadSeconds) || Math.max(defaultDead, HELLOS_UNTIL_DEAD * hello);
  const helloSeconds = hello || Math.min(standard.helloSeconds, deadSeconds / 3);
  return { protocol, isFast: false, helloSeconds, deadSeconds };
}

/** A router whose protocols catenet does not know, such as `linux`, gets the timers of OSPF under its preset. */
function protocolsOrDefault(topology: Topology, router: RealRouter): RunningProtocol[] {
  const running = runningProtocols(topology, router);
  if (running.length > 0) return running;
  const { timerPreset } = router.router;
  return [
    { protocol: 'ospf', isFast: timerPreset === 'fast', ...writtenTimers(topology, 'ospf', timerPreset) },
  ];
}

export function routerTiming(topology: Topology, router: RealRouter): RouterTiming {
  const running = protocolsOrDefault(topology, router);
  const least = (seconds: (each: RunningProtocol) => number): number =>
    1000 * Math.min(...running.map(seconds));
  return {
    helloMs: least(({ helloSeconds }) => helloSeconds),
    // The silence may begin just before a hello is due.
    noticeMs: least(({ helloSeconds, deadSeconds }) => Math.max(deadSeconds - helloSeconds, deadSeconds / 2)),
    deadMs: 1000 * Math.max(...running.map(({ deadSeconds }) => deadSeconds)),
  };
}

/** A safe bound on the time that the real routers need to converge, after their start or after a fault. 0 if there are none. */
export function convergenceMs(topology: Topology): number {
  const routers = realRouters(topology);
  const slowest = new Map<WrittenProtocol, number>();
  for (const router of routers) {
    for (const running of protocolsOrDefault(topology, router)) {
      const seconds = convergenceSeconds(running, routers.length, router.infinity);
      slowest.set(running.protocol, Math.max(seconds, slowest.get(running.protocol) ?? 0));
    }
  }
  // One protocol may have to wait for another, as iBGP does for OSPF.
  return Math.ceil([...slowest.values()].reduce((sum, seconds) => sum + seconds, 0)) * 1000;
}

function convergenceSeconds(running: RunningProtocol, routerCount: number, infinity: number): number {
  const { protocol, isFast, helloSeconds, deadSeconds } = running;
  switch (protocol) {
    case 'ospf':
      // A dead neighbor, the election of a designated router, and a few rounds of LSAs. Large areas flood for longer.
      return 2 * (deadSeconds + helloSeconds) + 4 * LSA_INTERVAL_SECONDS + routerCount / 4;
    case 'rip':
      // Counting to infinity takes a triggered update for each step. A route that was not the best waits for a regular one.
      return (
        2 * (deadSeconds + helloSeconds) +
        (infinity + routerCount) * Math.min(helloSeconds, TRIGGERED_UPDATE_SECONDS)
      );
    case 'bgp':
      return deadSeconds + (isFast ? FAST_BGP_RETRY_SECONDS : BGP_RETRY_SECONDS) + routerCount;
  }
}
