// A real kernel cannot reach a node at the broadcast address of its own net.
import { topologyOf } from '../../support/sim';

const withHosts = (number, hosts, gateway = '[lan, far]') =>
  topologyOf(
    `{ nets: { lan: { number: ${number} }, far: {} }, gateways: { g: { nets: ${gateway} } }, hosts: { ${hosts} } }`,
  );
const PEER = 'peer: { net: lan, tun: true }';

test.each([
  ['10', '10.255.255.255', 'image: redis'],
  ['128.10', '128.10.255.255', 'command: sleep 9'],
  ['192.0.2', '192.0.2.255', 'tun: true'],
])(
  'on net %s, a Linux host at %s is refused when the net has another Linux host',
  (number, address, kernel) =>
    expect(() => withHosts(number, `last: { net: lan, address: ${address}, ${kernel} }, ${PEER}`)).toThrow(
      `"last" has ${address}, the broadcast address of net "lan", so the kernel of "peer" cannot reach it`,
    ),
);

test('a Linux host at the broadcast address is refused even when it is alone on its net', () =>
  expect(() => withHosts('192.0.2', 'last: { net: lan, address: 192.0.2.255, tun: true }')).toThrow(
    'the broadcast address of net "lan", which a Linux host cannot have',
  ));

test('a Linux host that is assigned the broadcast address, as the last of 255 nodes, is refused', () => {
  const others = Array.from({ length: 252 }, (_, index) => `h${index}: { net: lan }`);
  expect(() => withHosts('192.0.2', `${PEER}, ${others.join(', ')}, last: { net: lan, tun: true }`)).toThrow(
    /"last" is assigned 192.0.2.255, .* give the net a class A or B "number"/,
  );
});

test('a gateway or a simulated host at the broadcast address only gives a note, as the kernel may never send to it', () => {
  expect(withHosts('192.0.2', PEER, '{ lan: 192.0.2.255 }').notes).toEqual([
    expect.stringContaining('"g" has 192.0.2.255, the broadcast address'),
  ]);
  expect(withHosts('192.0.2', `last: { net: lan, address: 192.0.2.255 }, ${PEER}`).notes).toEqual([
    expect.stringContaining('"last" has 192.0.2.255, the broadcast address'),
  ]);
});

test.each([
  ['192.0.2', 'last: { net: lan, address: 192.0.2.255 }, peer: { net: far, tun: true }'],
  ['192.0.2', 'last: { net: lan, address: 192.0.2.255 }, peer: { net: lan }'],
  ['192.0.2', `zero: { net: lan, address: 192.0.2.0, tun: true }, ${PEER}`],
  ['128.10', `middle: { net: lan, address: 128.10.0.255, tun: true }, ${PEER}`],
])('on net %s, { %s } works and is accepted', (number, hosts) =>
  expect(withHosts(number, hosts).notes).toEqual([]),
);
