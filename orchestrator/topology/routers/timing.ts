// How long real routers need to notice a failure, and to agree on routes.
import {
  realRouters,
  WRITTEN_PROTOCOLS,
  type RealRouter,
  type Topology,
  type WrittenProtocol,
} from '../common/topology';
import type { ConfigSummary, ConfiguredTimers } from './common/daemon';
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

/** Without a dead interval of its own, BIRD's OSPF waits for this many hellos. */
const HELLOS_UNTIL_DEAD = 4;
/** BIRD's default hold time, which is longer than FRR's. */
const LONGEST_DEFAULT_HOLD_SECONDS = 240;
/** MinLSInterval of RFC 2328 Appendix B, which BIRD does not let a configuration change. */
const LSA_INTERVAL_SECONDS = 5;
/** RFC 2453 §3.6. */
const STANDARD_INFINITY = 16;
/** RFC 2453 §3.10.1: a triggered update waits at most this long. */
const TRIGGERED_UPDATE_SECONDS = 5;
/** The default pause before BGP connects again (RFC 4271 §10), and the longest that BIRD adds after errors. */
const BGP_RETRY_SECONDS = 120 + 300;
/** TCP's own retransmissions can hold up a session for this long after a path has come back. */
const FAST_BGP_RETRY_SECONDS = 20;

function summaryOf(router: RealRouter): ConfigSummary | undefined {
  const { config } = router.router;
  return config && daemonOf(router)?.summarize(config.text);
}

/** Lists a protocol once for each setting of its timers. */
function runningProtocols(topology: Topology, router: RealRouter): RunningProtocol[] {
  const summary = summaryOf(router);
  const found = [...(summary?.protocols ?? [])].flatMap(([protocol, timers]) =>
    ownSettings(protocol, timers),
  );
  if (found.length > 0) return found;
  if (summary?.hasIncludes)
    return WRITTEN_PROTOCOLS.map((protocol) => ({ protocol, isFast: false, ...STANDARD_TIMERS[protocol] }));
  // A router whose protocol catenet does not know, such as `linux`, gets the timers of OSPF under its preset.
  const written = writtenProtocolOf(router) ?? 'ospf';
  const protocols = systemMembers(topology, router).length > 1 ? [written, 'ospf' as const] : [written];
  const { timerPreset } = router.router;
  const isFast = timerPreset === 'fast';
  return protocols.map((protocol) => ({
    protocol,
    isFast,
    ...writtenTimers(topology, protocol, timerPreset),
  }));
}

/** The quickest and the slowest timers of a user's own configuration. What it does not set has the usual default. */
function ownSettings(protocol: WrittenProtocol, timers: ConfiguredTimers): RunningProtocol[] {
  const standard = STANDARD_TIMERS[protocol];
  // A time of 0 turns BGP's timers off.
  const sorted = (seconds: readonly number[]): number[] =>
    seconds.filter((each) => each > 0).sort((a, b) => a - b);
  const [hellos, deads] = [sorted(timers.helloSeconds), sorted(timers.deadSeconds)];
  const setting = (hello: number | undefined, deadSeconds: number): RunningProtocol => {
    const helloSeconds = Math.min(hello ?? standard.helloSeconds, deadSeconds / 3);
    return { protocol, isFast: false, helloSeconds, deadSeconds };
  };
  const defaultDead = protocol === 'bgp' ? LONGEST_DEFAULT_HOLD_SECONDS : standard.deadSeconds;
  const [quickestHello = standard.helloSeconds, slowestHello = 0] = [hellos[0], hellos.at(-1)];
  const unsetQuickest = protocol === 'ospf' ? HELLOS_UNTIL_DEAD * quickestHello : standard.deadSeconds;
  const unsetSlowest = Math.max(defaultDead, HELLOS_UNTIL_DEAD * slowestHello);
  return [
    setting(hellos[0], deads[0] ?? unsetQuickest),
    setting(hellos.at(-1), deads.at(-1) ?? unsetSlowest),
    ...(timers.coversAll ? [] : [setting(undefined, unsetSlowest)]),
  ];
}

export function routerTiming(topology: Topology, router: RealRouter): RouterTiming {
  const running = runningProtocols(topology, router);
  const leastMs = (seconds: (each: RunningProtocol) => number): number =>
    Math.round(1000 * Math.min(...running.map(seconds)));
  // The silence may begin just before a hello is due.
  const noticeMs = leastMs(({ helloSeconds, deadSeconds }) => deadSeconds - helloSeconds);
  const helloMs = leastMs(({ helloSeconds }) => helloSeconds);
  const deadMs = 1000 * Math.max(...running.map(({ deadSeconds }) => deadSeconds));
  const { bfd } = summaryOf(router) ?? {};
  if (bfd === undefined) return { helloMs, noticeMs, deadMs };
  // RFC 5880 §6.8.7: with a multiplier of 1, a packet is sent at least a tenth of the interval early.
  const bfdNoticeMs = Math.ceil(bfd.intervalMs * Math.max(bfd.multiplier - 1, 0.1));
  return { helloMs: Math.min(helloMs, bfdNoticeMs), noticeMs: Math.min(noticeMs, bfdNoticeMs), deadMs };
}

/** A safe bound on the time that the real routers need to converge, after their start or after a fault. 0 if there are none. */
export function convergenceMs(topology: Topology): number {
  const routers = realRouters(topology);
  const slowest = new Map<WrittenProtocol, number>();
  for (const router of routers) {
    for (const running of runningProtocols(topology, router)) {
      // Only a written configuration has an `infinity` that is RIP's.
      const infinity = router.protocol === 'rip' ? router.infinity : STANDARD_INFINITY;
      const seconds = convergenceSeconds(running, routers.length, infinity);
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
