import fc from 'fast-check';
import { formatAddress, toAddress } from '../../../node/wire/address';
import { writeChecksum } from '../../../node/wire/checksum';
import { emitIcmp } from '../../../node/wire/icmp';
import { emitSourceRoute } from '../../../node/wire/options';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';
import { mutated } from '../../support/mutation';

const DATA = hex('00010203 04050607 0809');
const fromHost = (destination, more?, payload = DATA) => datagram('10.0.0.9', destination, 17, payload, more);
const via = (strict, ...addresses) => ({ options: emitSourceRoute(addresses.map(toAddress), strict) });
/** Type, code and the word after the checksum of each ICMP message that was sent. */
const icmp = (sent) =>
  sent
    .filter(({ ip }) => ip.protocol === 1)
    .map(({ ip }) => `${ip.payload[0]}/${ip.payload[1]} ${ip.payload.toString('hex', 4, 8)}`);

function withRoutes(text?) {
  const bench = Bench.up(text);
  const update = (number) => ({
    kind: 'update',
    sequenceNumber: 1,
    needUpdate: false,
    groups: [{ distance: 0, nets: [net(number)] }],
  });
  bench.give(0, ggp('10.0.0.2', '10.0.0.1', update('26')));
  bench.give(1, ggp('128.9.0.2', '128.9.0.1', update('27')));
  return bench;
}

let bench;
beforeEach(() => void (bench = withRoutes()));

describe('source routes (§3.2)', () => {
  test("the next address becomes the destination, and the outgoing interface's address is recorded in its place", () => {
    const [{ to, ip }] = bench.give(
      0,
      fromHost('10.0.0.1', { ttl: 9, ...via(false, '27.0.0.1', '99.0.0.1') }),
    );
    expect([to, formatAddress(ip.destination), ip.ttl]).toEqual(['128.9.0.2', '27.0.0.1', 8]);
    expect(ip.bytes.subarray(20, ip.headerBytes)).toEqual(hex('01 83 0b 08 80090001 63000001'));
  });

  test('a route that names the gateway twice in a row skips both entries', () => {
    const [{ to, ip }] = bench.give(0, fromHost('10.0.0.1', via(true, '128.9.0.1', '128.9.0.9')));
    expect([to, ip.bytes.subarray(20, ip.headerBytes)]).toEqual([
      '128.9.0.9',
      hex('01 89 0b 0c 80090001 80090001'),
    ]);
  });

  test('a loose route passes untouched through a gateway that it does not name', () => {
    const bytes = (ttl) => fromHost('27.0.0.1', { ttl, ...via(false, '99.0.0.1') });
    expect(bench.give(0, bytes(9))).toMatchObject([{ bytes: bytes(8) }]);
  });

  test.each([
    ['whose next address is not on an attached net', fromHost('10.0.0.1', via(true, '27.0.0.1'))],
    ['that does not name this gateway', fromHost('128.9.0.2', via(true, '27.0.0.1'))],
  ])('a strict route %s fails', (_, bytes) => {
    const sent = bench.give(0, bytes);
    expect([icmp(sent), sent[0].ip.payload.subarray(8)]).toEqual([['3/5 00000000'], bytes.subarray(0, 36)]);
  });

  test.each([
    ['no length', '01 01 01 83', 23],
    ['a length of one', '44 01', 21],
    ['a length past the header', '83 27 04', 21],
    ['half an address', '83 05 04 0000', 21],
    ['a pointer into itself', '83 07 03 00000000', 22],
    ['a second route', '83 03 04 89 03 04', 23],
  ])('an option with %s is a parameter problem, and the pointer says where', (_, options, pointer) => {
    expect(icmp(bench.give(0, fromHost('10.0.0.1', { options: hex(options) })))).toEqual([
      `12/0 ${pointer.toString(16)}000000`,
    ]);
  });

  test('bad options matter to a datagram that is passing through only if it has to be fragmented', () => {
    const options = hex('83 27 04');
    expect(bench.give(0, fromHost('128.9.0.9', { options }))).toMatchObject([{ to: '128.9.0.9' }]);
    expect(icmp(bench.give(0, fromHost('128.9.0.9', { options }, Buffer.alloc(600))))).toEqual([
      '12/0 15000000',
    ]);
  });
});

describe('redirects (§3.4)', () => {
  test('the datagram is still forwarded, and its source is redirected to the better gateway', () => {
    const sent = bench.give(0, fromHost('26.0.0.1'));
    expect([sent.map(({ to }) => to), icmp(sent)]).toEqual([['10.0.0.2', '10.0.0.9'], ['5/0 0a000002']]);
  });

  test.each([
    ['with a source route', fromHost('26.0.0.1', via(false, '99.0.0.1'))],
    ['from another net', datagram('27.0.0.9', '26.0.0.1', 17, DATA)],
    ['from a gateway', datagram('10.0.0.2', '26.0.0.1', 17, DATA)],
    ['for a host of the same net', fromHost('10.0.0.3')],
  ])('no redirect is sent for a datagram %s', (_, bytes) => {
    expect(icmp(bench.give(0, bytes))).toEqual([]);
    expect(bench.counters['10.0.0.1 looped']).toBe(1);
  });

  test('a host accepts a redirect only from its current gateway, and only to a gateway that answers its polls', () => {
    const host = new Bench('ha');
    const poll = (address) =>
      host.give(
        0,
        datagram(
          address,
          '10.0.0.9',
          1,
          emitIcmp({ kind: 'echo-reply', identifier: 0, sequenceNumber: 0, data: hex('') }),
        ),
      );
    for (const ms of [0, 15_000])
      for (const address of ['10.0.0.1', '10.0.0.2']) poll(host.at(ms) && address);
    let id = 0;
    const afterRedirect = (from, to) => {
      const redirect = {
        kind: 'error',
        error: 'redirect',
        detail: toAddress(to),
        quoted: fromHost('26.0.0.1').subarray(0, 28),
      };
      host.give(0, datagram(from, '10.0.0.9', 1, emitIcmp(redirect)));
      return ['26.7.7.7', '27.0.0.1'].map((address) => {
        host.station.command({ kind: 'echo', id: ++id, to: toAddress(address), size: 0, ttl: 9 }, host.nowMs);
        return host.take()[0].to;
      });
    };
    expect(afterRedirect('10.0.0.3', '10.0.0.2')).toEqual(['10.0.0.1', '10.0.0.1']);
    expect(afterRedirect('10.0.0.1', '10.0.0.3')).toEqual(['10.0.0.1', '10.0.0.1']);
    expect(afterRedirect('10.0.0.1', '10.0.0.2')).toEqual(['10.0.0.2', '10.0.0.1']);
  });
});

test('a datagram counts as forwarded once, however many fragments it is split into (§3.5)', () => {
  expect(bench.moved(() => bench.give(0, fromHost('128.9.0.9', {}, Buffer.alloc(1200))))).toMatchObject({
    forwarded: 1,
    fragmented: 1,
    '128.9.0.1 toHosts': 1,
    '128.9.0.1 bytesOut': 1260,
  });
});

test('a routing update has an identification only when it is fragmented', () => {
  const nets = Array.from({ length: 400 }, (_, index) => net('129.0') + index * 65536);
  const sent = bench.give(
    0,
    ggp('10.0.0.2', '10.0.0.1', {
      kind: 'update',
      sequenceNumber: 2,
      needUpdate: false,
      groups: [{ distance: 0, nets }],
    }),
  );
  const identifications = (to) => sent.filter((each) => each.to === to).map(({ ip }) => ip.identification);
  expect([new Set(identifications('10.0.0.2')), identifications('128.9.0.2')]).toEqual([
    new Set([0]),
    [1, 1],
  ]);
});

describe('ICMP (§4.3)', () => {
  test('an information request with no net in its addresses is answered with both in full', () => {
    const request = emitIcmp({ kind: 'information', identifier: 7, sequenceNumber: 8, data: hex('') });
    const [{ ip }] = bench.give(1, datagram('0.0.0.9', '0.0.0.1', 1, request));
    expect([formatAddress(ip.source), formatAddress(ip.destination), ip.payload]).toEqual([
      '128.9.0.1',
      '128.9.0.9',
      hex('1000 eff0 0007 0008'),
    ]);
  });

  test('errors are limited to a burst of 100 and to 100 a second, separately for each kind', () => {
    const flood = (bytes) => Array.from({ length: 300 }, () => bench.give(0, bytes)).flat().length;
    expect([flood(fromHost('99.0.0.1')), flood(fromHost('128.9.0.9', { ttl: 1 }))]).toEqual([100, 100]);
    bench.at(bench.nowMs + 500);
    expect([flood(fromHost('99.0.0.1')), bench.counters.icmpLimited]).toEqual([50, 650]);
  });
});

test('a full queue causes a source quench and a trap, and a routing message skips the queue (§3.7)', () => {
  const slow = withRoutes(BENCH.replace('mtu: 576', 'rate: 8kbit, queue: 3')).at(16_000);
  slow.take();
  const sent = [1, 2, 3, 4].flatMap(() => slow.give(0, fromHost('128.9.0.9')));
  expect([icmp(sent), sent[0].ip.payload.subarray(8)]).toEqual([
    ['4/0 00000000'],
    fromHost('128.9.0.9').subarray(0, 28),
  ]);
  slow.give(1, ggp('128.9.0.2', '128.9.0.1', { kind: 'echo' }));
  expect(
    slow
      .at(17_000)
      .take()
      .map(({ atMs, to }) => `${atMs} ${to}`),
  ).toEqual(['16030 128.9.0.9', '16054 128.9.0.2', '16084 128.9.0.9', '16114 128.9.0.9']);
  expect(slow.at(21_000).traps.filter(({ id }) => id === 3)).toMatchObject([
    { registers: [0x8009, 1, 0, 0, 0, 0, 0], occurrences: 1 },
  ]);
});

test('datagrams are conserved: each that came in was forwarded, consumed, or counted as dropped', () => {
  const text = BENCH.replace('mtu: 576', 'mtu: 100, rate: 9600bit, queue: 9').replace(
    'g: { nets',
    'g: { reassembly: true, nets',
  );
  const gateway = withRoutes(text).at(16_000);
  gateway.answering.clear();
  const samples = [
    ...['26.0.0.1', '27.0.0.1', '99.0.0.1', '128.9.0.77', '192.5.1.9', '10.0.0.1'].map((address) =>
      fromHost(address, { ttl: 2 }),
    ),
    fromHost('128.9.0.9', { dontFragment: true }, Buffer.alloc(200)),
    fromHost('128.9.0.9', via(false, '27.0.0.1'), Buffer.alloc(200)),
    fromHost('10.0.0.1', via(true, '128.9.0.2', '27.0.0.1')),
    fromHost('10.0.0.1', { moreFragments: true }, Buffer.alloc(16)),
    fromHost('10.0.0.1', { fragmentOffset: 2 }),
    datagram(
      '128.9.0.9',
      '10.0.0.1',
      1,
      emitIcmp({ kind: 'echo', identifier: 1, sequenceNumber: 1, data: DATA }),
    ),
  ];
  // A gateway ignores multicast, which is not addressed to it.
  const inputs = fc
    .sample(mutated(samples), { seed: 823, numRuns: 6000 })
    .filter((bytes) => bytes[16] >> 4 !== 0xe);
  const moved = gateway.moved(() =>
    inputs.forEach((bytes, index) => {
      gateway.carrierHasRoom = index % 50 > 0;
      gateway.give(
        0,
        (bytes.length < 40 && bytes[0] !== 0x45) || bytes.length < 20
          ? bytes
          : writeChecksum(Buffer.from(bytes), 10, Math.min(bytes.length, Math.max(12, (bytes[0] & 15) * 4))),
      );
    }),
  );
  const ofInterfaces = (name) =>
    ['10.0.0.1', '128.9.0.1', '192.5.1.1'].reduce(
      (sum, address) => sum + (moved[`${address} ${name}`] ?? 0),
      0,
    );
  const drops = Object.entries(moved).filter(([name]) => name.startsWith('dropped.'));
  expect(
    drops
      .map(([name]) => name.slice(8))
      .sort()
      .join(' '),
  ).toBe('fragment hostUnreachable malformed netUnreachable options protocol sourceRoute tooBig ttl');
  const dropped =
    drops.reduce((sum, [, count]) => sum + count, 0) +
    ofInterfaces('droppedQueue') +
    ofInterfaces('droppedFlow') -
    moved.ownDropped;
  expect(ofInterfaces('ipErrors') + moved.forwarded + moved.consumed + dropped).toBe(inputs.length);
  expect(ofInterfaces('ipErrors') + ofInterfaces('toForward') + ofInterfaces('forGateway')).toBe(
    inputs.length,
  );
});
