// Helpers for testing a gateway of an earlier GGP generation on a `Bench`. Messages are written as literal
// bytes, so that no codec is checked against itself.
import { formatAddress, formatNet } from '../../node/wire/address';
import { Bench, datagram, hex } from './bench';

export const [N1, N2, STRANGER, HOST] = ['1.0.0.2', '2.0.0.2', '1.0.0.3', '1.0.0.9'];

/** Gateway g is on nets 1, 2 and 3. Its neighbors are n1 on net 1 and n2 on net 2. */
export function benchOf(protocol, { timers = '', more = '', net3 = '' } = {}) {
  const bench = new Bench(
    'g',
    `{ defaults: { protocol: ${protocol}, timers: { preset: historic, spacing: 0s, ${timers} }, ${more} },
      nets: { a: {}, b: {}, c: { ${net3} } }, hosts: { h: { net: a, address: ${HOST} }, far: { net: c, address: 3.0.0.9 } },
      gateways: { g: { nets: [a, b, c], neighbors: [n1, n2] }, n1: { nets: [a] }, n2: { nets: [b] }, stranger: { nets: [a] } } }`,
  );
  bench.answering = new Set(['1.0.0.1', '2.0.0.1', '3.0.0.1', N1, N2]);
  return bench;
}

export const spaced = (bytes) => bytes.toString('hex').replace(/..(?!$)/g, '$& ');

/** Formats sent datagrams, one line each: the time, the receiver and the payload in hex. */
export const lines = (sent) => sent.map(({ atMs, to, ip }) => `${atMs / 1000}s ${to}: ${spaced(ip.payload)}`);

/** Delivers a neighbor's message to the gateway, and returns the gateway's answers as lines. */
export const say = (bench, from, text) =>
  lines(bench.give(Number(from[0]) - 1, datagram(from, `${from[0]}.0.0.1`, 3, hex(text))));

export const routesOf = (bench) =>
  Object.fromEntries(
    bench.report.routes
      .filter(({ distance }) => distance > 0)
      .map(({ net, distance, via }) => [
        formatNet(net),
        `${distance} via ${via.map(formatAddress).join(' ')}`,
      ]),
  );

export const eventsOf = (bench, address) =>
  bench.report.events
    .filter((event) => formatAddress(event.address) === address)
    .map(({ atMs, state }) => `${atMs / 1000}s ${state}`);

/** A datagram with 8 bytes of data, from the host on net 1. */
export const data = (destination, more = {}, source = HOST) =>
  datagram(source, destination, 17, hex('0102030405060708'), more);
