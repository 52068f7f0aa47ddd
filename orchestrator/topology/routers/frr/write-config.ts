// Writes an integrated configuration (frr.conf) for FRR.
import { formatAddress } from '../../../../node/wire/address';
import { formatPrefix } from '../../../../node/wire/prefix';
import { linesIf } from '../common/config-text';
import type { BgpPlan, BgpSession, OspfPlan, RipPlan, RoutingPlan } from '../common/plan';

const section = (head: string, lines: readonly string[], end = 'exit'): string[] => [
  head,
  ...lines.map((line) => ` ${line}`),
  end,
];

export function writeConfig(plan: RoutingPlan): string {
  const { ospf, rip, bgp } = plan;
  return [
    ...(ospf ? ospfSections(ospf, plan) : []),
    ...(rip ? ripSections(rip) : []),
    ...(bgp ? bgpSections(bgp, plan) : []),
    '',
  ].join('\n');
}

function ospfSections(ospf: OspfPlan, { routerId, isFast, bgp }: RoutingPlan): string[] {
  const timers = [
    `ip ospf hello-interval ${ospf.helloSeconds}`,
    `ip ospf dead-interval ${ospf.deadSeconds}`,
    ...linesIf(isFast, 'ip ospf retransmit-interval 2'),
  ];
  return [
    ...section('router ospf', [
      `ospf router-id ${formatAddress(routerId)}`,
      'log-adjacency-changes',
      ...linesIf(
        isFast,
        'timers throttle spf 10 100 1000',
        'timers throttle lsa all 100',
        'timers lsa min-arrival 0',
      ),
    ]),
    // The area comes last, because it starts the interface with the settings that it has by then.
    ...ospf.interfaces.flatMap(({ device, cost, type }) =>
      section(`interface ${device}`, [
        `ip ospf cost ${cost}`,
        ...(type === 'passive' ? ['ip ospf passive'] : [`ip ospf network ${type}`, ...timers]),
        'ip ospf area 0',
      ]),
    ),
    ...(bgp?.loopback ? section('interface lo', ['ip ospf area 0']) : []),
  ];
}

function ripSections({ helloSeconds, deadSeconds, garbageSeconds, interfaces }: RipPlan): string[] {
  return [
    // As in BIRD. With plain split horizon, a router that has nothing else to tell sends no updates and looks dead.
    ...interfaces.flatMap(({ device }) =>
      section(`interface ${device}`, ['ip rip split-horizon poisoned-reverse']),
    ),
    ...section('router rip', [
      'version 2',
      'allow-ecmp',
      `timers basic ${helloSeconds} ${deadSeconds} ${garbageSeconds}`,
      ...interfaces.filter(({ isPassive }) => isPassive).map(({ device }) => `passive-interface ${device}`),
      ...interfaces.map(({ device }) => `network ${device}`),
    ]),
  ];
}

function bgpSections({ system, sessions, loopback }: BgpPlan, { routerId, isFast }: RoutingPlan): string[] {
  const policies = loopback && [
    `ip prefix-list loopbacks seq 5 permit ${formatPrefix(loopback.range)} le 32`,
    ...section('route-map nets deny 10', ['match ip address prefix-list loopbacks']),
    ...section('route-map nets permit 20', []),
    // OSPF carries the system's own nets inside it, so iBGP carries only what was learned from outside.
    'bgp as-path access-list outside seq 5 permit .',
  ];
  const origins = loopback
    ? // OSPF's distance of 110 has to win over eBGP, as it does in BIRD, or inner traffic could leave the system.
      [
        'redistribute connected route-map nets',
        'redistribute ospf route-map nets',
        'distance bgp 200 200 200',
      ]
    : ['redistribute connected'];
  const family = sessions.flatMap(({ neighbor, isInternal }) =>
    ['next-hop-self', ...linesIf(isInternal, 'filter-list outside out')].map(
      (option) => `neighbor ${formatAddress(neighbor)} ${option}`,
    ),
  );
  return [
    ...(policies ?? []),
    ...section(`router bgp ${system}`, [
      `bgp router-id ${formatAddress(routerId)}`,
      'bgp log-neighbor-changes',
      'no bgp ebgp-requires-policy',
      ...linesIf(isFast, 'coalesce-time 10'),
      ...sessions.flatMap((session) => neighborLines(session, isFast)),
      ...section('address-family ipv4 unicast', [...origins, ...family], 'exit-address-family'),
    ]),
  ];
}

function neighborLines(session: BgpSession, isFast: boolean): string[] {
  return [
    `remote-as ${session.system ?? 'external'}`,
    ...linesIf(session.isInternal, `update-source ${formatAddress(session.local)}`),
    `timers ${session.helloSeconds} ${session.deadSeconds}`,
    ...linesIf(isFast, 'timers connect 1'),
  ].map((option) => `neighbor ${formatAddress(session.neighbor)} ${option}`);
}
