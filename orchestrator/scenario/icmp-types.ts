// The names that a scenario gives to ICMP messages, and to the GGP messages that came before them; and the counters that each stands for.
import type { ENDPOINT_COUNTERS } from '../../node/ip/counters';

const UNREACHABLE = {
  'net-unreachable': ['icmp.netUnreachable', 'ggp.netUnreachable'],
  'host-unreachable': ['icmp.hostUnreachable', 'ggp.hostUnreachable'],
  'protocol-unreachable': ['icmp.protocolUnreachable'],
  'fragmentation-needed': ['icmp.fragmentationNeeded'],
  'source-route-failed': ['icmp.sourceRouteFailed'],
} as const;

export const ICMP_TYPES = {
  echo: ['echoes.requests'],
  'echo-reply': ['echoes.replies'],
  'destination-unreachable': Object.values(UNREACHABLE).flat(),
  ...UNREACHABLE,
  'source-quench': ['icmp.sourceQuench', 'ggp.sourceQuench'],
  redirect: ['icmp.redirect', 'ggp.redirect'],
  'time-exceeded': ['icmp.timeExceeded', 'icmp.reassemblyTimeExceeded'],
  'reassembly-time-exceeded': ['icmp.reassemblyTimeExceeded'],
  'parameter-problem': ['icmp.parameterProblem'],
  'information-request': ['icmp.informationRequest'],
  'information-reply': ['icmp.informationReply'],
} as const satisfies Record<string, readonly (typeof ENDPOINT_COUNTERS)[number][]>;
