import { NameDirectory } from '../../../node/management/directory';
import { formatAddress, toAddress } from '../../../node/wire/address';
import { formatPrefix } from '../../../node/wire/prefix';
import {
  fromStoredTopology,
  toStoredTopology,
} from '../../../orchestrator/backends/docker/plan/stored-topology';
import { namesOf, nodeConfig } from '../../../orchestrator/topology/configs';
import { topologyOf } from '../../support/sim';

const routers = (nets, gateways, more = '') =>
  topologyOf(`{ defaults: { router: linux }, nets: { ${nets} }, gateways: { ${gateways} }, ${more} }`);
const prefixes = ({ nets }) => [...nets.values()].map(formatPrefix);
const addresses = ({ nets }, net) => [...nets.get(net).members.values()].map(formatAddress);

test('addresses start at the first that a node can have, and skip those that are given', () => {
  const topology = routers(
    'a: { prefix: 10.0.0.8/29 }, b: { prefix: 10.0.0.16/31 }, c: { prefix: 10.0.0.18/32 }',
    'r: { nets: [a, b, c] }, s: { nets: { a: 10.0.0.9, b: } }',
    'hosts: { h: { net: a } }',
  );
  expect(addresses(topology, 'a')).toEqual(['10.0.0.10', '10.0.0.9', '10.0.0.11']);
  expect(addresses(topology, 'b')).toEqual(['10.0.0.16', '10.0.0.17']);
  expect(addresses(topology, 'c')).toEqual(['10.0.0.18']);
});

test('a net without a prefix gets a whole net that overlaps no other', () => {
  const nets =
    'a: {}, b: { prefix: 1.2.3.0/24 }, c: {}, d: { prefix: 4.0.0.0/6 }, e: {}, f: { prefix: 1.9.0.0/16 }';
  expect(prefixes(routers(nets, 'r: { nets: [a] }')).filter((_, index) => index % 2 === 0)).toEqual([
    '2.0.0.0/8',
    '3.0.0.0/8',
    '8.0.0.0/8',
  ]);
});

test.each([
  ['prefix: 10.0.1.7/24', '10.0.1.7/24 has host bits set; did you mean 10.0.1.0/24?'],
  ['prefix: 10.0.1.0', 'needs a length from /0 to /32'],
  ['prefix: 10.0.1.0/33', 'expected a prefix'],
  ['prefix: "2001:db8::/64"', 'is IPv6'],
  ['prefix: 224.0.1.0/24', 'overlaps 224.0.0.0/4, which is for multicast'],
  ['prefix: 96.0.0.0/3', 'overlaps 127.0.0.0/8, which is for loopback'],
  ['prefix: 0.0.0.0/0', 'overlaps 0.0.0.0/8'],
  ['number: 10.0.1.0/24', 'write "prefix: 10.0.1.0/24"'],
  ['number: 10, prefix: 10.0.0.0/8', 'a "number" or a "prefix", and not both'],
  ['prefix: 10.9.0.0/30', 'net "a" (10.9.0.0/30) has too few addresses'],
  ['prefix: 10.0.0.0/16', 'nets "a" (10.0.0.0/16) and "b" (10.0.200.0/24) overlap'],
  ['prefix: 10.0.200.128/25', 'nets "a" (10.0.200.128/25) and "b" (10.0.200.0/24) overlap'],
  ['number: 10', 'nets "a" (10.0.0.0/8) and "b" (10.0.200.0/24) overlap'],
  ['cost: 0', 'from 1 to 65535'],
])('a net with %s is refused', (keys, message) => {
  const gateways = 'r: { nets: [a] }, s: { nets: [a] }, t: { nets: [a] }';
  expect(() => routers(`a: { ${keys} }, b: { prefix: 10.0.200.0/24 }`, gateways)).toThrow(message);
});

test.each([
  ['10.0.2.1', '10.0.2.1 is outside net "a" (10.0.1.0/24)'],
  ['10.0.1.255', 'is the broadcast address of net "a"'],
  ['10.0.1.0', 'is the address of net "a" (10.0.1.0/24) itself'],
  ['10.0.1.1/24', 'without its length'],
])('the address %s is refused on 10.0.1.0/24', (address, message) =>
  expect(() => routers('a: { prefix: 10.0.1.0/24 }', `r: { nets: { a: { address: ${address} } } }`)).toThrow(
    message,
  ),
);

test('our own gateway takes a prefix only if it is a whole net of its class', () => {
  const on = (prefix) => topologyOf(`{ nets: { a: { prefix: ${prefix} } }, gateways: { g: { nets: [a] } } }`);
  expect(addresses(on('172.16.0.0/16'), 'a')).toEqual(['172.16.0.1']);
  expect(() => on('10.0.1.0/24')).toThrow(
    /t\.yaml:1:24: "g" is catenet's own gateway, which is classful as in 1982/,
  );
});

describe('with our own gateway in front of subnets', () => {
  const topology = topologyOf(`
nets: { lan: { number: 192.5.1 }, a: { prefix: 10.0.0.0/24 }, b: { prefix: 10.0.2.0/30 }, far: { number: 9 } }
gateways:
  g: { nets: [far, lan] }
  r: { nets: [lan, a, b], router: linux, routes: { default: g } }`);
  const directory = new NameDirectory(namesOf(topology));

  test('the directory keeps the subnets apart', () =>
    expect(['10.0.0.9', '10.0.2.1', '10.0.3.1'].map((each) => directory.net(toAddress(each)))).toEqual([
      'a',
      'b',
      '10',
    ]));

  test('the gateway has no routing neighbor, and one route that serves each subnet', () => {
    expect(nodeConfig(topology, topology.nodes.get('g'))).toMatchObject({
      neighbors: [],
      nonRouting: [
        {
          address: '192.5.1.2',
          nets: [
            ['192.5.1.0', 0],
            ['10.0.0.0', 0],
          ],
        },
      ],
    });
    const routes = directory.routes([
      { net: toAddress('10.0.0.0'), distance: 1, via: [toAddress('192.5.1.2')] },
    ]);
    expect([...routes.keys()]).toEqual(['a', 'b']);
    expect(topology.notes).toEqual([expect.stringContaining('one route for all of 10.0.0.0/8')]);
  });
});

test('a topology that was stored without prefix lengths has classful nets', () => {
  const topology = topologyOf(
    '{ nets: { a: {}, b: { number: 128.9 }, c: { number: 192.5.1 } }, gateways: { g: { nets: [a, b, c] } } }',
  );
  const stored = JSON.stringify(toStoredTopology(topology), (key, value) =>
    key === 'prefixLength' ? undefined : value,
  );
  expect(prefixes(fromStoredTopology(JSON.parse(stored)))).toEqual([
    '1.0.0.0/8',
    '128.9.0.0/16',
    '192.5.1.0/24',
  ]);
});
