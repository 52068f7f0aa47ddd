import { differenceOf, wiringKey, wiringOf } from '../../../orchestrator/backends/docker/wiring';
import { catenet } from '../../support/cli';
import { topologyOf } from '../../support/sim';

const TEXT = `{ nets: { a: { number: 10 }, b: { number: 11 } },
  gateways: { g1: { nets: [a, b] }, g2: { nets: [b] } }, hosts: { h: { net: a } } }`;
const [base, changed] = [topologyOf(TEXT), (from, to) => topologyOf(TEXT.replace(from, to))];

test.each([
  [
    'gateways:',
    'name: other, defaults: { protocol: ien109, timers: historic, nonRouting: actual }, gateways:',
  ],
  ['number: 10', 'number: 10, delay: 1s, rate: 56kbit'],
  ['g2: {', 'g2: { start: false, protocol: static,'],
])('a lab can be reused when "%s" becomes "%s"', (from, to) => {
  expect(wiringKey(changed(from, to))).toBe(wiringKey(base));
  expect(differenceOf(wiringOf(base), wiringOf(changed(from, to)))).toBeUndefined();
});

test.each([
  ['number: 10', 'number: 12', 'the number of net "a" is 10.0.0.0 in the lab, and 12.0.0.0 in'],
  ['number: 11', 'number: 11, mtu: 576', 'and a gateway on a (mtu 1500), b (mtu 576) in'],
  ['[a, b]', '[b, a]', 'and a gateway on b (mtu 1500), a (mtu 1500) in'],
  ['net: a', 'net: a, address: 10.0.0.9', 'the address of "h" on "a" is 10.0.0.2 in the lab, and 10.0.0.9'],
  ['net: a', 'net: a, tun: true', 'and a host with "tun" on a'],
  ['net: a', 'net: a, command: date', 'and a host with a program on a'],
  [', hosts: { h: { net: a } }', '', 'node "h" is a host on a (mtu 1500) in the lab, and absent in'],
  ['gateways:', 'hmpPassword: 7, gateways:', '"hmpPassword" is the default in the lab, and 7 in'],
])('a lab cannot be reused when "%s" becomes "%s"', (from, to, difference) => {
  expect(wiringKey(changed(from, to))).not.toBe(wiringKey(base));
  expect(differenceOf(wiringOf(base), wiringOf(changed(from, to)))).toContain(difference);
});

test('--reuse changes nothing on sim', async () => {
  const run = (...more) => catenet('run', 'scenarios/xnet.yaml', '--backend', 'sim', '--json', '-', ...more);
  expect(await run('--reuse')).toEqual({ ...(await run()), code: 0 });
});
