import { parse } from 'yaml';
import { generateComposeFile } from '../../../orchestrator/app/live/docker/compose';
import { checkPlan } from '../../../orchestrator/backends/docker/plan/subnet-checks';
import {
  formatBlock,
  parseBlock,
  subnetRange,
  Subnets,
} from '../../../orchestrator/backends/docker/plan/subnets';
import { InputError } from '../../../orchestrator/base/errors';
import { launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { startMockEngine } from '../../support/mock-engine';
import { topologyOf } from '../../support/sim';

const PAIR =
  '{ name: pair, nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }';
const withHost = (keys) =>
  topologyOf(
    `{ name: t, nets: { n: { number: 10 } }, gateways: { g: { nets: [n] } }, hosts: { h: { net: n, ${keys} } } }`,
  );
const useRange = (CATENET_SUBNETS) =>
  jest.replaceProperty(process, 'env', { ...process.env, CATENET_SUBNETS });

const file = scratch();

afterEach(() => jest.restoreAllMocks());

test.each([
  [undefined, '198.18.0.0/15'],
  ['', '198.18.0.0/15'],
  [' 10.9.0.0/20 ', '10.9.0.0/20'],
])('CATENET_SUBNETS=%j gives the range %s', (text, range) => {
  useRange(text);
  expect(formatBlock(subnetRange())).toBe(range);
});

test.each([
  ...[
    '10.9.0.0',
    '10.9.0.0/',
    '10.9.0.0/33',
    '10.9.0.0/1e1',
    '10.9/16',
    '10.256.0.0/16',
    '010.9.0.0/16',
    '10.8.0.0/16,10.9.0.0/16',
  ].map((text) => [text, 'is not an address range']),
  ['fd00::/64', 'is IPv6'],
  ['10.9.1.0/16', 'has host bits set; did you mean "10.9.0.0/16"?'],
  ['127.1.0.0/16', 'overlaps the loopback addresses'],
  ['64.0.0.0/2', 'overlaps the loopback addresses'],
  ['239.0.0.0/16', 'overlaps the multicast addresses'],
  ['169.254.0.0/20', 'overlaps the link-local addresses'],
  ['0.0.0.0/0', 'overlaps the reserved addresses'],
])('CATENET_SUBNETS=%s is refused: it %s', (text, problem) => {
  useRange(text);
  expect(subnetRange).toThrow(InputError);
  expect(subnetRange).toThrow(`CATENET_SUBNETS: "${text}" ${problem}`);
});

test('a range that is too small is refused with the size that is enough', () => {
  // Five networks of eight addresses each: three nets, management and access.
  useRange('10.9.0.0/27');
  expect(() => checkPlan(topologyOf(PAIR))).toThrow(
    /too small for topology "pair".* 40 addresses; give a \/26/,
  );
  useRange('10.9.0.0/26');
  const { networks } = parse(generateComposeFile(topologyOf(PAIR)));
  const subnets = Object.values(networks).map(({ ipam }) => ipam.config[0].subnet);
  expect(new Set(subnets).size).toBe(5);
  for (const subnet of subnets) expect(subnet).toMatch(/^10\.9\.0\.(0|8|16|24|32|40|48|56)\/29$/);
});

test.each(['run', 'up'])(
  '%s refuses a range that is too small before it builds or creates anything',
  async (command) => {
    const engine = await startMockEngine();
    const path = file('input.yaml', command === 'up' ? PAIR : scenarioText(['wait: 0s'], PAIR));
    const env = { DOCKER_HOST: engine.host, CATENET_SUBNETS: '10.9.0.0/27' };
    const result = await launchCatenet([command, path], { env }).done.finally(() => engine.stop());
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('too small') });
    expect(engine.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  },
);

test("a range may overlap a net, because no Linux host sees the containers' own addresses", () => {
  useRange('10.9.0.0/16');
  expect(() => checkPlan(withHost('tun: false'))).not.toThrow();
  expect(() => checkPlan(withHost('tun: true'))).not.toThrow();
});

test('subnets of mixed sizes fill a range completely, wherever they start', () => {
  // The subnets have 32, 8, 16, 8, 16, 8, 16, 8 and 16 addresses, which makes 128.
  for (let lab = 0; lab < 50; lab++) {
    const subnets = Subnets.forCompose(`lab${lab}`, parseBlock('10.9.0.0/25'));
    const addresses = [29, 5, 13, 5, 13, 5, 13, 5, 13]
      .map((containers) => subnets.take(containers))
      .flatMap(({ first, size }) => Array.from({ length: size }, (_, at) => first + at - 0x0a09_0000));
    expect(addresses.sort((a, b) => a - b)).toEqual([...Array(128).keys()]);
  }
});

test('in the default range, a compose file has the subnets that it has always had', () => {
  const subnets = Subnets.forCompose('diamond');
  expect([8, 1, 8, 2].map((containers) => formatBlock(subnets.take(containers)))).toEqual([
    '198.18.129.0/28',
    '198.18.129.16/29',
    '198.18.129.32/28',
    '198.18.129.48/29',
  ]);
});
