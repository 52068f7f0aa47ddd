// Reads what catenet needs from a configuration of FRR. Only FRR itself decides whether it is valid.
import type { WrittenProtocol } from '../../common/topology';
import { findOutOfScope, numbersIn } from '../common/config-text';
import type { ConfigSummary, ConfiguredTimers } from '../common/daemon';

/** Leaves single spaces between the words of each line, and none around them. */
const normalize = (config: string): string =>
  config
    .split('\n')
    .map((line) => line.trim().replace(/\s+/g, ' '))
    .join('\n');

/** The daemons besides zebra, each with the lines that need it. vtysh silently skips lines for a daemon that is not running. */
const DAEMON_PATTERNS: Readonly<Record<string, RegExp>> = {
  staticd: /^ip route /m,
  bfdd: /^(bfd|ip (ospf|pim|rip) bfd|neighbor \S+ bfd)\b/m,
  ospfd: /^(router|ip) ospf\b/m,
  ripd: /^(router|ip) rip\b/m,
  bgpd: /^router bgp\b/m,
  eigrpd: /^router eigrp\b/m,
  babeld: /^router babel\b/m,
  pimd: /^(router pim|ip (pim|igmp|msdp))\b/m,
  ldpd: /^mpls ldp\b/m,
  nhrpd: /^(ip )?nhrp /m,
  pbrd: /^pbr-(map|policy) /m,
  vrrpd: /^vrrp /m,
  pathd: /^traffic-eng\b/m,
};

export function neededDaemons(config: string): string[] {
  const text = normalize(config);
  return Object.entries(DAEMON_PATTERNS).flatMap(([daemon, pattern]) => (pattern.test(text) ? [daemon] : []));
}

const TIMER_PATTERNS: readonly (readonly [WrittenProtocol, hello: RegExp, dead: RegExp])[] = [
  ['ospf', /^ip ospf hello-interval (\d+)/gm, /^ip ospf dead-interval (\d+)/gm],
  ['rip', /^timers basic (\d+)/gm, /^timers basic \d+ (\d+)/gm],
  ['bgp', /^(?:timers bgp|neighbor \S+ timers) (\d+)/gm, /^(?:timers bgp|neighbor \S+ timers) \d+ (\d+)/gm],
];

export function summarize(config: string): ConfigSummary {
  const text = normalize(config);
  const protocols = new Map<WrittenProtocol, ConfiguredTimers>();
  for (const [protocol, hello, dead] of TIMER_PATTERNS) {
    if (new RegExp(`^router ${protocol}\\b`, 'm').test(text))
      protocols.set(protocol, { helloSeconds: numbersIn(text, hello), deadSeconds: numbersIn(text, dead) });
  }
  const outOfScope = findOutOfScope(text, [
    ['IPv6', /^(ipv6 (?!forwarding)|router (ospf6|ripng)\b|address-family ipv6\b)/],
    ['IS-IS', /^(ip )?router (isis|openfabric)\b/],
  ]);
  return { protocols, outOfScope, hasIncludes: false };
}

/** The lines that only help a neighbor that restarts, or that set a time, do not count. */
export const restartsGracefully = (config: string): boolean =>
  /^(bgp |neighbor \S+ )?graceful-restart( grace-period \d+)?$/m.test(normalize(config));
