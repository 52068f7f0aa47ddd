/** A real router on a shared net, with two other routers and a host, and on a narrow link to a fourth router. */
export const ROUTER = {
  kind: 'router',
  name: 'r1',
  timers: { echoMs: 1000 },
  hosts: ['10.0.1.9'],
  interfaces: [
    {
      net: 'a',
      device: 'eth0',
      address: '10.0.1.1',
      prefixLength: 24,
      mtu: 1500,
      stations: { '10.0.1.1': 'r1', '10.0.1.2': 'r2', '10.0.1.3': 'r3', '10.0.1.9': 'h' },
    },
    {
      net: 'b',
      device: 'eth1',
      address: '10.0.2.1',
      prefixLength: 30,
      mtu: 576,
      stations: { '10.0.2.1': 'r1', '10.0.2.2': 'r4' },
    },
  ],
};

const MARKER = 'ff'.repeat(16);

/** The text of a trace, the IP protocol, and the payload as the protocol's RFC gives it. */
// prettier-ignore
export const DAEMON_MESSAGES = [
  ['ospf hello, 1 neighbor', 89,
    '0201 0030 01000001 00000000 0000 0000 0000000000000000  ff000000 0001 02 01 00000003 00000000 00000000 01000002'],
  ['ospf ls-update, 1 LSA', 89,
    '0204 0034 01000001 00000000 0000 0000 0000000000000000  00000001 0001 02 01 01000001 01000001 80000001 0000 0018 00000000'],
  ['rip request', 17, '0208 0208 0020 0000  0102 0000  0000 0000 00000000 00000000 00000000 00000010'],
  ['rip response: b 1, 10.9.0.0/16 16', 17, `0208 0208 0034 0000  0202 0000
    0002 0000 02000000 ff000000 00000000 00000001  0002 0000 0a090000 ffff0000 00000000 00000010`],
  ['bgp tcp syn', 6, 'c000 00b3 00000000 00000000 5002 ffff 0000 0000'],
  ['bgp keepalive, update', 6, `c000 00b3 00000001 00000001 5018 ffff 0000 0000  ${MARKER} 0013 04  ${MARKER} 0017 02 0000 0000`],
  ['igmp report 224.0.0.5, 224.0.0.6', 2, '22 00 0000 0000 0002  04 00 0000 e0000005  04 00 0000 e0000006'],
  ['arp request for 10.0.1.77', 97,
    '3000 ffffffffffff 02ca0a000101 0806  0001 0800 06 04 0001 02ca0a000101 0a000101 000000000000 0a00014d'],
  ['udp 49152 > 49153, 2 bytes', 17, 'c000 c001 000a 0000 6869'],
];
