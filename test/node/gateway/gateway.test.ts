import { formatAddress } from '../../../node/wire/address';
import { writeChecksum } from '../../../node/wire/checksum';
import { emitIcmp } from '../../../node/wire/icmp';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';

const DATA = hex('00010203 04050607 0809');
const fromHost = (destination, more?, payload = DATA) => datagram('10.0.0.9', destination, 17, payload, more);
const ECHO = { kind: 'echo', identifier: 7, sequenceNumber: 9, data: DATA };

function withFlags(bytes, flags) {
  bytes.writeUInt16BE(flags, 6);
  return writeChecksum(bytes, 10, 20);
}

function routeVia(bench, iface, neighbor, own, number) {
  const groups = [{ distance: 0, nets: [net(number)] }];
  bench.give(iface, ggp(neighbor, own, { kind: 'update', sequenceNumber: 1, needUpdate: false, groups }));
}

/** An ICMP error as "type/code from source to destination". */
const errors = (sent) =>
  sent.map(
    ({ ip }) =>
      `${ip.payload[0]}/${ip.payload[1]} from ${formatAddress(ip.source)} to ${formatAddress(ip.destination)}`,
  );

let bench;
beforeEach(() => void (bench = Bench.up()));

describe('forwarding (RFC 823 §3.3, §3.6)', () => {
  test.each([
    ['B', '128.9.0.9', 1],
    ['C', '192.5.1.9', 2],
  ])(
    'a datagram for an attached class %s net goes to its host, with its TTL reduced by one',
    (_, address, iface) => {
      const sent = bench.give(0, fromHost(address, { ttl: 2 }));
      expect(sent).toMatchObject([{ iface, to: address, bytes: fromHost(address, { ttl: 1 }) }]);
    },
  );

  test('a datagram for a remote net goes to the next hop', () => {
    routeVia(bench, 1, '128.9.0.2', '128.9.0.1', '26');
    expect(bench.give(0, fromHost('26.1.2.3'))).toMatchObject([{ iface: 1, to: '128.9.0.2' }]);
  });

  test('options pass through untouched', () => {
    const bytes = writeChecksum(hex('4600 001a 0000 0000 0911 0000 0a000009 80090009 01010100 abcd'), 10, 24);
    const [{ ip }] = bench.give(0, bytes);
    expect([ip.ttl, ip.bytes.subarray(20)]).toEqual([8, hex('01010100 abcd')]);
  });

  test('nothing is forwarded before the interfaces are known to work (§4.4.1)', () => {
    expect(errors(new Bench().at(0).give(0, fromHost('128.9.0.9')))).toEqual([
      '3/0 from 10.0.0.1 to 10.0.0.9',
    ]);
  });
});

describe('drops', () => {
  test.each([
    ['dropped.netUnreachable', '3/0', fromHost('26.0.0.1')],
    ['dropped.netUnreachable', '3/0', fromHost('240.0.0.1')],
    ['dropped.hostUnreachable', '3/1', fromHost('128.9.0.77')],
    ['dropped.protocol', '3/2', fromHost('10.0.0.1')],
    ['dropped.tooBig', '3/4', fromHost('128.9.0.9', { dontFragment: true }, Buffer.alloc(557))],
    ['dropped.ttl', '11/0', fromHost('128.9.0.9', { ttl: 1 })],
  ])('%s is answered by ICMP %s, which quotes the datagram as it arrived', (counter, type, bytes) => {
    const sent = bench.give(0, bytes);
    expect(errors(sent)).toEqual([`${type} from 10.0.0.1 to 10.0.0.9`]);
    expect(sent[0].ip.payload.subarray(8)).toEqual(bytes.subarray(0, 28));
    expect(bench.counters).toMatchObject({ [counter]: 1, forwarded: 0 });
  });

  test('a datagram of exactly the MTU passes', () => {
    expect(bench.give(0, fromHost('128.9.0.9', {}, Buffer.alloc(556)))).toMatchObject([{ to: '128.9.0.9' }]);
  });

  test('no ICMP error is sent about an error or a later fragment, but one is sent about an echo or a first fragment', () => {
    const icmp = (message) => datagram('10.0.0.9', '26.0.0.1', 1, emitIcmp(message));
    expect(bench.give(0, icmp({ kind: 'error', error: 'timeExceeded', quoted: DATA }))).toEqual([]);
    expect(bench.give(0, withFlags(fromHost('26.0.0.1'), 0x0001))).toEqual([]);
    expect(bench.give(0, icmp(ECHO))).toHaveLength(1);
    expect(bench.give(0, withFlags(fromHost('26.0.0.1'), 0x2000))).toHaveLength(1);
    expect(bench.counters['dropped.netUnreachable']).toBe(4);
  });

  test('a fragment addressed to the gateway is discarded (§3.2)', () => {
    expect(bench.give(0, withFlags(ggp('10.0.0.2', '10.0.0.1', { kind: 'echo' }), 0x2000))).toEqual([]);
    expect(bench.counters['dropped.fragment']).toBe(1);
  });

  test('an error that has no route back is counted as unsent', () => {
    expect(bench.give(0, datagram('99.0.0.1', '26.0.0.1', 17, DATA))).toEqual([]);
    expect(bench.counters).toMatchObject({ unsent: 1, 'dropped.netUnreachable': 1 });
  });
});

test('an ICMP echo to any of its addresses is answered from that address, even with a TTL of 1', () => {
  const [{ to, ip }] = bench.give(0, datagram('10.0.0.9', '192.5.1.1', 1, emitIcmp(ECHO), { ttl: 1 }));
  expect([to, formatAddress(ip.source)]).toEqual(['10.0.0.9', '192.5.1.1']);
  expect(ip.payload).toEqual(emitIcmp({ ...ECHO, kind: 'echo-reply' }));
});

describe('the counters of §4.2', () => {
  const arrival = { '10.0.0.1 bytesIn': 30, '10.0.0.1 toForward': 1 };

  test('a bad header', () => {
    const moved = bench.moved(() => bench.give(0, fromHost('128.9.0.9', { ttl: 0 })));
    expect(moved).toEqual({ '10.0.0.1 bytesIn': 30, '10.0.0.1 ipErrors': 1 });
  });

  test('a datagram delivered to a host', () => {
    const moved = bench.moved(() => bench.give(0, fromHost('128.9.0.9')));
    expect(moved).toEqual({ ...arrival, forwarded: 1, '128.9.0.1 toHosts': 1, '128.9.0.1 bytesOut': 30 });
  });

  test('a datagram that leaves for a neighbor by the interface it came in on', () => {
    routeVia(bench, 0, '10.0.0.2', '10.0.0.1', '26');
    expect(bench.moved(() => bench.give(0, datagram('27.0.0.9', '26.0.0.1', 17, DATA)))).toEqual({
      ...arrival,
      forwarded: 1,
      '10.0.0.1 looped': 1,
      '10.0.0.1 bytesOut': 30,
      '10.0.0.2 forwarded': 1,
      '10.0.0.2 bytesOut': 30,
    });
  });

  test("a neighbor's echo, and our reply", () => {
    expect(bench.moved(() => bench.give(0, ggp('10.0.0.2', '10.0.0.1', { kind: 'echo' })))).toEqual({
      '10.0.0.1 bytesIn': 24,
      '10.0.0.1 forGateway': 1,
      consumed: 1,
      '10.0.0.1 originated': 1,
      '10.0.0.1 bytesOut': 24,
      '10.0.0.2 originated': 1,
      '10.0.0.2 bytesOut': 24,
      routingMessages: 1,
      routingBytes: 24,
    });
  });

  test('routing updates', () => {
    const moved = bench.moved(() => routeVia(bench, 0, '10.0.0.2', '10.0.0.1', '26'));
    expect(moved).toMatchObject({
      '10.0.0.2 updatesReceived': 1,
      '10.0.0.2 updatesSent': 1,
      '128.9.0.2 updatesSent': 1,
    });
  });

  test('a net that has no room', () => {
    bench.carrierHasRoom = false;
    const moved = bench.moved(() => bench.give(0, fromHost('128.9.0.2')));
    const quench = { '10.0.0.1 droppedFlow': 1, ownDropped: 1 };
    expect(moved).toEqual({ ...arrival, '128.9.0.1 droppedFlow': 1, '128.9.0.2 droppedFlow': 1, ...quench });
  });

  test('a full queue', () => {
    const slow = Bench.up(BENCH.replace('mtu: 576', 'rate: 56kbit')).at(16_000);
    const moved = slow.moved(() => {
      for (let count = 0; count < 103; count++) slow.give(0, fromHost('128.9.0.2'));
    });
    expect(moved).toMatchObject({ forwarded: 100, '128.9.0.1 droppedQueue': 3, '128.9.0.2 droppedQueue': 3 });
  });
});
