// The timers of written configurations. They are in seconds, as both daemons take them.
import {
  realRouters,
  type RealRouter,
  type Router,
  type Topology,
  type WrittenProtocol,
} from '../../common/topology';

export interface ProtocolTimers {
  /** The time between hellos, updates or keepalives. */
  readonly helloSeconds: number;
  /** The silence after which a neighbor, or a route of RIP, is given up. */
  readonly deadSeconds: number;
}

const FAST: ProtocolTimers = { helloSeconds: 1, deadSeconds: 3 };
/** FRR's ripd accepts no timer under 5 s. */
const FAST_RIP_WITH_FRR: ProtocolTimers = { helloSeconds: 5, deadSeconds: 15 };

/** RFC 2328 Appendix C.3 and RFC 2453 §3.8. For BGP these are FRR's defaults, which most vendors share. */
export const STANDARD_TIMERS: Readonly<Record<WrittenProtocol, ProtocolTimers>> = {
  ospf: { helloSeconds: 10, deadSeconds: 40 },
  rip: { helloSeconds: 30, deadSeconds: 180 },
  bgp: { helloSeconds: 60, deadSeconds: 180 },
};

/** The line that starts RIP in a configuration of FRR. */
export const FRR_RIP_LINE = /^[ \t]*router[ \t]+rip\b/m;

const runsRipOfFrr = ({ router, protocol }: RealRouter): boolean =>
  router.software === 'frr' && (router.config ? FRR_RIP_LINE.test(router.config.text) : protocol === 'rip');

export function writtenTimers(
  topology: Topology,
  protocol: WrittenProtocol,
  preset: Router['timerPreset'],
): ProtocolTimers {
  if (preset === 'standard') return STANDARD_TIMERS[protocol];
  return protocol === 'rip' && realRouters(topology).some(runsRipOfFrr) ? FAST_RIP_WITH_FRR : FAST;
}
