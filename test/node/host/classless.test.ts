import { toAddress } from '../../../node/wire/address';
import { emitIcmp } from '../../../node/wire/icmp';
import { Bench, datagram, hex } from '../../support/bench';

const topology = (host) => `
defaults: { router: linux, timers: historic }
nets: { lan: { prefix: 10.0.1.0/28 } }
gateways: { a: { nets: [lan] }, b: { nets: [lan] } }
hosts: { h: { net: lan, ${host} }, other: { net: lan, address: 10.0.1.7 } }`;

/** The station to which the host hands a datagram for each destination. */
function nextHops(bench, ...destinations) {
  for (const destination of destinations)
    bench.station.fromKernel(datagram('10.0.1.3', destination, 17, hex('00')), bench.nowMs);
  return bench.take().map(({ to }) => to);
}

test('a host sends directly only within its prefix', () =>
  expect(nextHops(new Bench('h', topology('tun: true')), '10.0.1.7', '10.0.1.17')).toEqual([
    '10.0.1.7',
    '10.0.1.1',
  ]));

test('the longest static route wins, and the first hop serves the rest', () => {
  const bench = new Bench('h', topology('tun: true, routes: { 10.9.0.0/16: b, 10.9.1.0/24: 10.0.1.7 }'));
  expect(nextHops(bench, '10.9.1.1', '10.9.2.1', '10.8.0.1')).toEqual(['10.0.1.7', '10.0.1.2', '10.0.1.1']);
});

test('a static default route replaces the first hop, but not the route to the own net', () => {
  const bench = new Bench('h', topology('tun: true, routes: { default: b }'));
  expect(nextHops(bench, '9.9.9.9', '10.0.1.7')).toEqual(['10.0.1.2', '10.0.1.7']);
});

test("Linux's redirect moves one destination, and not its class", () => {
  const bench = new Bench('h', topology('tun: true'));
  // The host believes only a redirect to a gateway that answers its polls.
  for (const ms of [15_000, 30_000]) {
    for (const { to, ip } of bench.at(ms).take()) {
      const reply = {
        kind: 'echo-reply',
        identifier: ip.payload.readUInt16BE(4),
        sequenceNumber: 0,
        data: hex(''),
      };
      bench.give(0, datagram(to, '10.0.1.3', 1, emitIcmp(reply)));
    }
  }
  const quoted = datagram('10.0.1.3', '10.0.2.1', 17, hex('00'));
  const redirect = emitIcmp({
    kind: 'error',
    error: 'redirect',
    isForHost: true,
    detail: toAddress('10.0.1.2'),
    quoted,
  });
  expect(redirect.subarray(0, 2)).toEqual(hex('05 01'));
  bench.give(0, datagram('10.0.1.1', '10.0.1.3', 1, redirect));
  expect(nextHops(bench, '10.0.2.1', '10.0.3.1')).toEqual(['10.0.1.2', '10.0.1.1']);
});
