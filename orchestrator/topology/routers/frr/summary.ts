// Reads what catenet needs from a configuration of FRR. Only FRR itself decides whether it is valid.
import type { WrittenProtocol } from '../../common/topology';
import { countIn, findOutOfScope, numbersIn } from '../common/config-text';
import type { ConfigSummary, ConfiguredTimers, NamedInterface } from '../common/daemon';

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

/** The numbers of the lines `router ospf N`. Each needs an ospfd of its own. */
export const ospfInstances = (config: string): number[] => [
  ...new Set(numbersIn(normalize(config), /^router ospf (\d{1,5})$/gm)),
];

export function neededDaemons(config: string): string[] {
  const text = normalize(config);
  return Object.entries(DAEMON_PATTERNS).flatMap(([daemon, pattern]) => (pattern.test(text) ? [daemon] : []));
}

const TIMER_PATTERNS: readonly (readonly [WrittenProtocol, hello: RegExp, dead: RegExp])[] = [
  ['ospf', /^ip ospf hello-interval (\d+)/gm, /^ip ospf dead-interval (\d+)/gm],
  ['rip', /^timers basic (\d+)/gm, /^timers basic \d+ (\d+)/gm],
  ['bgp', /^(?:timers bgp|neighbor \S+ timers) (\d+)/gm, /^(?:timers bgp|neighbor \S+ timers) \d+ (\d+)/gm],
];

/** The number of dead intervals or hold times that a configuration has to set, if nothing is to have the default. */
function timersToSet(text: string, protocol: WrittenProtocol): number {
  if (protocol === 'ospf') {
    // One such line may cover any number of interfaces.
    if (/^network \S+ area /m.test(text)) return Infinity;
    const passive = countIn(text, /^(ip ospf passive|passive-interface (?!default))/gm);
    return countIn(text, /^ip ospf (\d+ )?area /gm) - passive;
  }
  return protocol === 'rip' || /^timers bgp /m.test(text) ? 1 : countIn(text, /^neighbor \S+ remote-as /gm);
}

export function summarize(config: string): ConfigSummary {
  // "minimal" is a dead interval of 1 s.
  const text = normalize(config).replace(/^(ip ospf dead-interval) minimal\b/gm, '$1 1');
  const protocols = new Map<WrittenProtocol, ConfiguredTimers>();
  for (const [protocol, hello, dead] of TIMER_PATTERNS) {
    if (!new RegExp(`^router ${protocol}\\b`, 'm').test(text)) continue;
    const deadSeconds = numbersIn(text, dead);
    const coversAll = deadSeconds.length >= timersToSet(text, protocol);
    protocols.set(protocol, { helloSeconds: numbersIn(text, hello), deadSeconds, coversAll });
  }
  return {
    protocols,
    outOfScope: findOutOfScope(text, [
      // An unnumbered BGP session needs a link-local IPv6 address.
      [
        'IPv6',
        /^(ipv6 (?!forwarding)|neighbor \S+ interface\b|router (ospf6|ripng)\b|address-family ipv6\b)/,
      ],
      ['IS-IS', /^(ip )?router (isis|openfabric)\b/],
    ]),
    interfaces: namedInterfaces(text),
    bfd: neededDaemons(text).includes('bfdd') ? bfdTimers(text) : undefined,
    hasIncludes: false,
  };
}

/** The defaults are 3 packets, 300 ms apart. */
const bfdTimers = (text: string): ConfigSummary['bfd'] => ({
  intervalMs: Math.min(
    300,
    ...numbersIn(text, /^(?:(?:transmit|receive|echo)-interval|echo \w+-interval) (\d+)/gm),
  ),
  multiplier: Math.min(3, ...numbersIn(text, /^detect-multiplier (\d+)/gm)),
});

function namedInterfaces(text: string): NamedInterface[] {
  const found: NamedInterface[] = [];
  let device: string | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const [, named, address] = /^(?:interface (\S+)|ip address (\S+\/\d+))/.exec(line) ?? [];
    device = named ?? device;
    if (device !== undefined && (named ?? address)) found.push({ device, address, line: index + 1 });
  }
  return found;
}

export const hasIpv6Forwarding = (config: string): boolean => /^ipv6 forwarding$/m.test(normalize(config));

/** The lines that only help a neighbor that restarts, or that set a time, do not count. */
export const restartsGracefully = (config: string): boolean =>
  /^(bgp |neighbor \S+ )?graceful-restart( grace-period \d+)?$/m.test(normalize(config));
