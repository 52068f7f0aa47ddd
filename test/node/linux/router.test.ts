// A real router's node. The test plays both the kernel and the nets.
import { Station } from '../../../node/kinds/station';
import { formatAddress, toAddress } from '../../../node/wire/address';
import { NO_FAULTS, NO_IMPAIRMENT } from '../../../node/wire/command';
import { emitIcmp } from '../../../node/wire/icmp';
import { parseDatagram } from '../../../node/wire/ip';
import { Bench, datagram, hex } from '../../support/bench';
import { DAEMON_MESSAGES, ROUTER } from '../../support/router';

class RouterBench {
  /** What has left by the nets, as `[receiver, bytes]`, and what the kernel was given, as `[interface, frame]`. */
  sent = [];
  written = [];
  carriers = [];
  path = undefined;

  constructor(
    faults = {},
    first = {},
    readonly config = {
      ...ROUTER,
      interfaces: [{ ...ROUTER.interfaces[0], ...first }, ROUTER.interfaces[1]],
    },
  ) {
    this.station = new Station(config, {
      bootId: 1,
      random: () => 0,
      carrier: () => (to, bytes) => this.sent.push([formatAddress(to), bytes]) > 0,
      kernel: {
        write: (iface, frame) => this.written.push([iface, frame]),
        setCarrier: (iface, isOn) => (this.carriers[iface] = isOn),
        isLocal: (address) => ['10.0.1.1', '10.0.2.1', '10.255.0.1'].includes(formatAddress(address)),
        pathTo: () => this.path,
        table: () => ({
          routes: [],
          problem: '',
          changes: [],
          olderMs: 0,
          notForwarding: [],
          hasPolicyRules: false,
        }),
        counters: () => ({
          'dropped.netUnreachable': 7,
          'dropped.ttl': 7,
          'dropped.tooBig': 7,
          fragmented: 7,
        }),
      },
    });
    this.station.command({ ...NO_FAULTS, ...faults }, 0);
  }

  /** The kernel sends a datagram to a MAC address. Returns who receives it. */
  send(mac, bytes, iface = 0) {
    this.station.fromKernel(Buffer.concat([hex(`${mac} 02ca0a000101 0800`), bytes]), 0, iface);
    return this.receivers();
  }

  receivers() {
    return this.sent.splice(0).map(([to]) => to);
  }

  give(from, bytes, iface = 0) {
    this.station.receive(iface, toAddress(from), bytes, 0);
    return this.written.splice(0).map(([, frame]) => frame);
  }

  echo(id, to) {
    this.station.command({ kind: 'echo', id, to: toAddress(to), size: 0, ttl: 9 }, 0);
  }

  get outcomes() {
    return this.station.report(0).echoes.map(({ outcome }) => outcome);
  }

  /** The counters that are not zero. Those of an interface start with its net. */
  get counters() {
    const { counters, interfaces } = this.station.report(0);
    const named = (prefix, list) => list.map(({ name, value }) => [prefix + name, Number(value)]);
    const all = [
      ...named('', counters),
      ...interfaces.flatMap((each, at) => named(`${'ab'[at]}.`, each.counters)),
    ];
    return Object.fromEntries(all.filter(([, value]) => value !== 0));
  }
}

const [OWN, R2, R3, HOST] = ['10.0.1.1', '10.0.1.2', '10.0.1.3', '10.0.1.9'];
const OSPF_MAC = '01005e000005';
const HELLO = datagram(OWN, '224.0.0.5', 89, hex(DAEMON_MESSAGES[0][2]), { ttl: 1 });
const arpRequest = (target) =>
  hex(`ffffffffffff 02ca0a000101 0806  0001 0800 06 04 0001 02ca0a000101 0a000101 000000000000 ${target}`);
/** r2's kernel says that it has 10.0.1.77. */
const ARP_REPLY =
  '02ca0a000101 02ca0a000102 0806  0001 0800 06 04 0002 02ca0a000102 0a00014d 02ca0a000101 0a000101';
const TUNNELLED_REPLY = datagram(R2, OWN, 97, hex(`3000 ${ARP_REPLY}`), { ttl: 1 });

describe('ARP', () => {
  test('the node answers for a station, and nothing crosses the net', () => {
    const bench = new RouterBench();
    bench.station.fromKernel(arpRequest('0a000103'), 0, 0);
    expect(bench.written).toEqual([
      [
        0,
        hex(
          '02ca0a000101 02ca0a000103 0806  0001 0800 06 04 0002 02ca0a000103 0a000103 02ca0a000101 0a000101',
        ),
      ],
    ]);
    expect(bench.sent).toEqual([]);
  });

  test("any other address is asked of the other routers' kernels", () => {
    const bench = new RouterBench();
    bench.station.fromKernel(arpRequest('0a00014d'), 0, 0);
    expect(bench.written).toEqual([]);
    const payload = Buffer.concat([hex('3000'), arpRequest('0a00014d')]);
    const request = datagram(OWN, '255.255.255.255', 97, payload, { ttl: 1 });
    expect(bench.sent).toEqual([R2, R3, HOST].map((to) => [to, request]));
    expect(bench.give(R2, TUNNELLED_REPLY)).toEqual([hex(ARP_REPLY)]);
  });

  test('truncated frames, IPv6 and unknown MAC addresses are dropped', () => {
    const bench = new RouterBench();
    const request = arpRequest('0a000103');
    for (let length = 0; length < request.length; length++)
      bench.station.fromKernel(request.subarray(0, length), 0, 0);
    bench.station.fromKernel(hex(`333300000002 02ca0a000101 86dd 60${'00'.repeat(39)}`), 0, 0);
    expect(bench.send('020000000001', HELLO)).toEqual([]);
    expect([bench.written, bench.counters]).toEqual([[], {}]);
  });
});

describe('frames and datagrams', () => {
  test.each([
    [OWN, '02ca0a000101'],
    ['10.7.0.1', '02ca0a000101'],
    ['224.0.0.9', '01005e000009'],
    ['239.129.2.3', '01005e010203'],
    ['10.0.1.255', 'ffffffffffff'],
    ['255.255.255.255', 'ffffffffffff'],
  ])('a datagram for %s reaches the kernel at %s', (destination, mac) => {
    const bytes = datagram('10.8.0.1', destination, 17, Buffer.alloc(8));
    expect(new RouterBench().give(R3, bytes)).toEqual([
      Buffer.concat([hex(`${mac} 02ca0a000103 0800`), bytes]),
    ]);
  });

  test('the destination MAC address is the next hop, and forwarded datagrams are counted', () => {
    const bench = new RouterBench();
    const withTtl = (ttl) => datagram('10.8.0.1', '10.7.0.1', 253, Buffer.alloc(8), { ttl });
    bench.give('10.0.2.2', withTtl(9), 1);
    bench.give(R2, withTtl(5));
    bench.give(R2, withTtl(5).fill(0, 10, 12));
    expect(bench.send('02ca0a000109', withTtl(8))).toEqual([HOST]);
    expect(bench.send('02ca0a000103', withTtl(4))).toEqual([R3]);
    expect(bench.counters).toEqual({
      forwarded: 2,
      ...{
        'a.toForward': 1,
        'a.ipErrors': 1,
        'a.bytesIn': 56,
        'a.bytesOut': 56,
        'a.looped': 1,
        'a.toHosts': 1,
      },
      ...{ 'b.toForward': 1, 'b.bytesIn': 28 },
    });
  });

  test("the daemon's messages and updates are counted, and those that it forwards are not", () => {
    const bench = new RouterBench();
    for (const [, protocol, text] of DAEMON_MESSAGES)
      for (const source of [OWN, HOST]) bench.send('02ca0a000102', datagram(source, R2, protocol, hex(text)));
    const bytes = 6 * 20 + 48 + 52 + 32 + 52 + 20 + 62;
    expect(bench.counters).toMatchObject({ routingMessages: 6, routingUpdates: 3, routingBytes: bytes });
  });
});

describe('multicast under faults', () => {
  const address = toAddress(OWN);
  const cut = (direction, peer = '0.0.0.0') => ({ cuts: [{ address, direction, peer: toAddress(peer) }] });
  const lossy = { ...NO_IMPAIRMENT, address, lossPercent: 100 };

  test.each([
    ['no fault', {}, [R2, R3, HOST]],
    ['a cut', cut('both'), []],
    ['a cut from one peer', cut('both', R3), [R2, HOST]],
    ['a cut of what comes in', cut('in'), [R2, R3, HOST]],
    ['a cut of what goes to one peer', cut('out', R2), [R3, HOST]],
    ['loss', { impairments: [lossy] }, []],
    ['loss toward one peer', { peerImpairments: [{ ...lossy, peer: toAddress(R2) }] }, [R3, HOST]],
    ['a pause', { paused: true }, []],
  ])('%s', (_, faults, receivers) =>
    expect(new RouterBench(faults).send(OSPF_MAC, HELLO)).toEqual(receivers),
  );

  test("it takes the net's rate and queue once, and a hello overtakes the queue", () => {
    const bench = new RouterBench({}, { bitsPerSecond: 8000, queue: 2 });
    const broadcast = datagram(OWN, '10.0.1.255', 17, Buffer.alloc(80));
    for (let count = 0; count < 3; count++) bench.send('ffffffffffff', broadcast);
    bench.send(OSPF_MAC, HELLO);
    const lengthsAt = (ms) => (
      bench.station.onTime(ms),
      bench.sent.splice(0).map(([, { length }]) => length)
    );
    expect([99, 100, 168, 268].map(lengthsAt)).toEqual([[], [100, 100, 100], [68, 68, 68], [100, 100, 100]]);
    expect(bench.counters).toMatchObject({ 'a.droppedQueue': 1, 'a.bytesOut': 268 });
  });

  test('`down` turns the carrier off from the start, and healing turns it on', () => {
    const bench = new RouterBench({ down: [address] });
    expect(bench.carriers).toEqual([false, true]);
    bench.station.command(NO_FAULTS, 0);
    expect(bench.carriers).toEqual([true, true]);
  });
});

describe("the testbed's own traffic", () => {
  const pathBy = (nextHop) => ({ iface: 0, nextHop: toAddress(nextHop), source: toAddress('10.255.0.1') });

  test("an echo takes the kernel's path and source address, and is unsent without a route", () => {
    const bench = new RouterBench();
    bench.echo(1, '10.7.0.1');
    bench.path = pathBy(R3);
    bench.echo(2, '10.7.0.1');
    const [[to, bytes]] = bench.sent;
    expect([to, formatAddress(parseDatagram(bytes).value.source)]).toEqual([R3, '10.255.0.1']);
    const reply = emitIcmp({
      kind: 'echo-reply',
      identifier: bytes.readUInt16BE(24),
      sequenceNumber: 2,
      data: hex(''),
    });
    bench.give(R3, datagram('10.7.0.1', '10.255.0.1', 1, reply));
    expect(bench.outcomes).toEqual(['unsent', 'reply']);
  });

  test('an echo waits for ARP if its next hop is an address that a neighbor has added', () => {
    const bench = new RouterBench();
    bench.path = pathBy('10.0.1.77');
    bench.echo(1, '10.7.0.1');
    expect(bench.receivers()).toEqual([R2, R3, HOST]);
    bench.give(R2, TUNNELLED_REPLY);
    bench.echo(2, '10.7.0.1');
    expect(bench.sent.map(([to, bytes]) => [to, bytes[9]])).toEqual([
      [R2, 1],
      [R2, 1],
    ]);
  });

  test('an echo to the router itself is answered', () => {
    const bench = new RouterBench();
    bench.echo(1, '10.0.2.1');
    while (bench.station.nextDeadline() === 0) bench.station.onTime(0);
    expect([bench.outcomes, bench.sent]).toEqual([['reply'], []]);
  });

  test('only the kernel answers an echo from a net, and it never sees a flow', () => {
    const bench = new RouterBench();
    bench.path = pathBy(R2);
    const echo = emitIcmp({ kind: 'echo', identifier: 5, sequenceNumber: 1, data: hex('') });
    expect(bench.give(HOST, datagram(HOST, OWN, 1, echo))).toHaveLength(1);
    expect(bench.give(HOST, datagram(HOST, '10.0.2.1', 253, hex('d8e9 0005 00000001 000000002710')))).toEqual(
      [],
    );
    expect(bench.sent).toEqual([]);
    expect(bench.station.report(0).sinks).toMatchObject([{ id: 5, received: 1 }]);
  });
});

describe('other nodes', () => {
  const GROUPS = ['224.0.0.5', '255.255.255.255', '10.255.255.255'];

  test.each(['g', 'ha'])('our own node %s ignores multicast and broadcast', (name) => {
    const bench = new Bench(name).at(15_000);
    bench.take();
    const moved = bench.moved(() => {
      for (const group of GROUPS)
        expect(bench.give(0, datagram('10.0.0.3', group, 89, hex('00')))).toEqual([]);
    });
    expect(Object.values(moved)).toEqual([3 * 21]);
  });

  test.each([...GROUPS.slice(0, 2), '10.0.1.255'])(
    "a Linux host's kernel sends and receives for %s",
    (group) => {
      const [receivers, written] = [[], []];
      const station = new Station(
        {
          kind: 'host',
          name: 'h',
          timers: ROUTER.timers,
          gateways: [],
          interfaces: [{ ...ROUTER.interfaces[0], address: HOST }],
        },
        {
          bootId: 1,
          random: () => 0,
          carrier: () => (to) => receivers.push(formatAddress(to)) > 0,
          toKernel: (bytes) => written.push(bytes),
        },
      );
      station.command(NO_FAULTS, 0);
      const bytes = datagram(R2, group, 17, Buffer.alloc(8));
      station.receive(0, toAddress(R2), bytes, 0);
      station.fromKernel(datagram(HOST, group, 17, Buffer.alloc(8)), 0);
      expect([written, receivers]).toEqual([[bytes], [OWN, R2, R3]]);
    },
  );
});
