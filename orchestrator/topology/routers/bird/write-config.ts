// Writes a configuration for BIRD 2.
import { formatAddress } from '../../../../node/wire/address';
import { formatPrefix } from '../../../../node/wire/prefix';
import { linesIf } from '../common/config-text';
import type { BgpPlan, BgpSession, OspfInterface, OspfPlan, RipPlan, RoutingPlan } from '../common/plan';

const block = (head: string, lines: readonly string[], end = '}'): string[] => [
  `${head} {`,
  ...lines.map((line) => `  ${line}`),
  end,
];

export function writeConfig({ routerId, isFast, ospf, rip, bgp }: RoutingPlan): string {
  return [
    `router id ${formatAddress(routerId)};`,
    'log stderr all;',
    'protocol device {}',
    'protocol direct { ipv4; check link yes; }',
    // The kernel has its own routes to attached nets. An iBGP route is "unreachable" while OSPF lacks its next hop.
    'protocol kernel { ipv4 { export where source != RTS_DEVICE && dest != RTD_UNREACHABLE; }; }',
    ...(ospf ? ospfProtocol(ospf, isFast, bgp?.loopback !== undefined) : []),
    ...(rip ? ripProtocol(rip) : []),
    ...(bgp ? bgp.sessions.flatMap((session) => bgpProtocol(bgp, session, isFast)) : []),
    '',
  ].join('\n');
}

function ospfProtocol(plan: OspfPlan, isFast: boolean, hasLoopback: boolean): string[] {
  const { helloSeconds, deadSeconds } = plan;
  // BIRD accepts no retransmit interval under 2 s.
  const timers = `hello ${helloSeconds}; dead ${deadSeconds}; wait ${deadSeconds};${isFast ? ' retransmit 2;' : ''}`;
  const options: Record<OspfInterface['type'], string> = {
    passive: 'stub yes;',
    'point-to-point': `type ptp; ${timers}`,
    broadcast: `type broadcast; ${timers}`,
  };
  const interfaces = [
    ...plan.interfaces.map(
      ({ device, cost, type }) => `interface "${device}" { cost ${cost}; ${options[type]} };`,
    ),
    ...linesIf(hasLoopback, 'interface "lo" { stub yes; };'),
  ];
  return block('protocol ospf v2', ['ipv4;', 'ecmp yes;', ...block('area 0', interfaces, '};')]);
}

function ripProtocol({ helloSeconds, deadSeconds, garbageSeconds, infinity, interfaces }: RipPlan): string[] {
  const timers = `update time ${helloSeconds}; timeout time ${deadSeconds}; garbage time ${garbageSeconds};`;
  return block('protocol rip', [
    'ipv4 { export all; };',
    'ecmp yes;',
    `infinity ${infinity};`,
    ...interfaces.map(
      ({ device, isPassive }) => `interface "${device}" { ${timers}${isPassive ? ' passive yes;' : ''} };`,
    ),
  ]);
}

function bgpProtocol({ system, loopback }: BgpPlan, session: BgpSession, isFast: boolean): string[] {
  const neighbor = formatAddress(session.neighbor);
  // OSPF carries the system's own nets inside it, so iBGP carries only what was learned from outside.
  const outward = loopback ? `where net !~ ${formatPrefix(loopback.range)}` : 'all';
  const exported = session.isInternal ? 'where source = RTS_BGP' : outward;
  return block(`protocol bgp peer_${neighbor.replaceAll('.', '_')}`, [
    `local ${formatAddress(session.local)} as ${system};`,
    `neighbor ${neighbor} ${session.system === undefined ? 'external' : `as ${session.system}`};`,
    // The default is a third of the hold time that the two agree on, which suits a neighbor with other timers too.
    ...linesIf(session.isInternal, `keepalive time ${session.helloSeconds};`),
    `hold time ${session.deadSeconds};`,
    // FRR announces this capability by default, and BIRD would then keep its routes for 120 s after the hold time.
    'long lived graceful restart off;',
    ...linesIf(isFast, 'connect delay time 1;', 'connect retry time 1;', 'error wait time 1, 1;'),
    `ipv4 { import all; export ${exported}; next hop self; };`,
  ]);
}
