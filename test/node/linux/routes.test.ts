// A kernel's table on its way from netlink to a sample.
import { PART_BYTES } from '../../../node/management/agent';
import { NameDirectory } from '../../../node/management/directory';
import { DistanceFinder, NO_DISTANCE, withDistances } from '../../../node/management/distances';
import { SampleAccumulator } from '../../../node/management/sample-accumulator';
import { fromForwardingFields, toForwardingFields } from '../../../node/platform/redis/forwarding-hash';
import { RouteHistory } from '../../../node/platform/route-history';
import { toAddress } from '../../../node/wire/address';
import { decode, encode } from '../../../node/wire/codec';
import { MAX_KERNEL_NEXT_HOPS, MAX_KERNEL_ROUTES, prefixKey } from '../../../node/wire/kernel-route';
import { emitRequest, parseMessages, parseRoute, routeRequest } from '../../../node/wire/netlink';
import { formatPrefix, parsePrefix } from '../../../node/wire/prefix';
import { REPORT } from '../../../node/wire/report';
import { Bench, hex } from '../../support/bench';

/** `hops` is a type of route, or `interface:address` for each next hop. */
const route = (prefix, ...hops) => ({
  ...parsePrefix(prefix),
  type: hops[0].includes(':') ? 'unicast' : hops[0],
  nextHops: hops
    .filter((hop) => hop.includes(':'))
    .map((hop) => ({ iface: Number(hop[0]), address: toAddress(hop.slice(2) || '0.0.0.0') })),
});

describe('netlink', () => {
  // 10.1.0.0/16 metric 32, by 10.0.1.2 on device 2, and by a dead 10.0.2.2 on device 3.
  const MULTIPATH = hex(`50000000 1800 0200 07000000 09000000  02 10 00 00 fe 0c 00 01 00000000
    0800 0100 0a010000  0800 0600 20000000
    2400 0900  1000 00 00 02000000 0800 0500 0a000102  1000 11 00 03000000 0800 0500 0a000202`);

  test('a multipath route has only its living next hops', () => {
    const [message] = parseMessages(MULTIPATH);
    expect(message).toMatchObject({ type: 24, sequenceNumber: 7, port: 9 });
    expect(parseRoute(message.body)).toMatchObject({
      ...parsePrefix('10.1.0.0/16'),
      type: 'unicast',
      metric: 32,
      hops: [{ device: 2, gateway: 0x0a000102 }],
    });
    for (let length = 0; length < MULTIPATH.length; length++)
      expect(parseMessages(MULTIPATH.subarray(0, length))).toEqual([]);
  });

  test('a request for one route', () =>
    expect(emitRequest(routeRequest(0x0a010203), 5)).toEqual(
      hex('24000000 1a00 0100 05000000 00000000  02 20 00 00 00 00 00 00 00000000  0800 0100 0a010203'),
    ));
});

describe('the times of changes', () => {
  const [A, B] = [route('10.1.0.0/16', '0:10.0.1.2'), route('10.2.0.0/16', '1:10.0.2.2')];
  const timesOf = (history, nowMs = 100) =>
    Object.fromEntries(history.report(nowMs).changes.map((change) => [formatPrefix(change), change.atMs]));

  test('a route that goes without a notice is dated to the event that removed it, and no other route is', () => {
    const history = new RouteHistory(0);
    for (const each of [A, B]) history.onRouteNotice(each, each, 10);
    history.onSilentChange(20);
    history.onDump([A]);
    expect(timesOf(history)).toEqual({ '10.1.0.0/16': 10, '10.2.0.0/16': 20 });
  });

  test('a route that goes and returns between two dumps has changed, although the table is the same', () => {
    const history = new RouteHistory(0);
    history.onDump([A]);
    const { routes } = history.report(5);
    history.onRouteNotice(A, undefined, 10);
    history.onRouteNotice(A, A, 20);
    history.onDump([{ ...A }]);
    expect(timesOf(history)).toEqual({ '10.1.0.0/16': 20 });
    expect(history.report(100).routes).toBe(routes);
    expect(history.report(60_000)).toMatchObject({ changes: [], olderMs: 20 });
  });
});

describe('samples', () => {
  const directory = new NameDirectory({
    nets: { '10.0.1.0/24': 'a', '10.0.2.0/30': 'b', '10.0.3.0/24': 'c', '10.1.0.0/24': 'd', '11.0.0.0': 'e' },
    stations: { '10.0.1.1': 'r1', '10.0.1.2': 'r2', '10.0.1.3': 'r3', '10.0.2.1': 'r1', '10.0.2.2': 'r4' },
  });
  const EMPTY = new Bench('ha').report;
  const reportOf = (routes, more = {}, addresses = ['10.0.1.1', '10.0.2.1']) => ({
    ...EMPTY,
    interfaces: addresses.map((address) => ({ address: toAddress(address), state: 'up', counters: [] })),
    kernel: {
      routes: routes.sort((a, b) => prefixKey(a) - prefixKey(b)),
      problem: '',
      notForwarding: [],
      hasPolicyRules: false,
      changes: [],
      olderMs: 0,
      ...more,
    },
  });
  function sampleOf(...args) {
    const accumulator = new SampleAccumulator(directory);
    accumulator.record(decode(REPORT, encode(REPORT, reportOf(...args))).value, 0);
    return accumulator.sample;
  }
  const TABLE = [
    route('0.0.0.0/0', '0:10.0.1.3'),
    route('10.0.0.0/8', 'blackhole'),
    route('10.0.1.0/24', '0:'),
    route('10.0.1.1/32', 'local'),
    route('10.0.2.0/23', '0:10.0.1.2', '1:10.0.2.2'),
    route('10.0.2.0/30', '1:'),
  ];

  test('each net has the route of its longest prefix, and a black hole is no route', () =>
    expect(Object.fromEntries(sampleOf(TABLE).routes)).toMatchObject({
      a: { via: [], prefixLength: 24 },
      b: { via: [], prefixLength: 30 },
      c: { via: ['r2', 'r4'], prefixLength: 23 },
      e: { via: ['r3'], prefixLength: 0 },
    }));

  test('a net under a black hole has a route only if its parts have', () => {
    expect(sampleOf(TABLE).routes.has('d')).toBe(false);
    const halves = [route('10.1.0.0/25', '0:10.0.1.2'), route('10.1.0.128/25', '0:10.0.1.3')];
    expect(sampleOf([...TABLE, ...halves]).routes.get('d').via).toEqual(['r2', 'r3']);
  });

  test.each([
    ['10.0.2.0/23', ['route.b', 'route.c']],
    ['10.0.3.7/32', ['route.c']],
    ['12.0.0.0/8', ['route.12.0.0.0/8']],
  ])('a change of %s is a change of %j', (prefix, keys) =>
    expect(sampleOf([], { changes: [{ ...parsePrefix(prefix), atMs: 5 }] }).timing.changes).toEqual(
      keys.map((key) => ({ key, atMs: 5 })),
    ),
  );

  test('a router that is down has no table', () => {
    const accumulator = new SampleAccumulator(directory, sampleOf(TABLE));
    accumulator.markDown();
    expect(accumulator.sample).not.toHaveProperty('forwarding');
  });

  test('the table comes back from its hash in Redis', () => {
    const { forwarding } = sampleOf(TABLE);
    const hash = Object.fromEntries(toForwardingFields(forwarding).toReversed());
    expect(hash['0.0.0.0/0']).toBe(
      '{"type":"unicast","nextHops":[{"net":"a","gateway":"r3","address":"10.0.1.3"}]}',
    );
    expect(fromForwardingFields(hash)).toEqual(forwarding);
  });

  test('the largest table leaves room in what HMP can fetch', () => {
    const one = route('10.1.0.0/16', ...Array(MAX_KERNEL_NEXT_HOPS / MAX_KERNEL_ROUTES).fill('0:10.0.1.2'));
    expect(encode(REPORT, reportOf(Array(MAX_KERNEL_ROUTES).fill(one))).length).toBeLessThan(
      150 * PART_BYTES,
    );
  });

  describe('distances', () => {
    /** Each router's next hops to the net `c`. r3 has added the address 10.0.1.77. */
    const samplesOf = (hops) =>
      new Map(
        Object.entries(hops).map(([name, via]) => {
          const added = name === 'r3' ? [route('10.0.1.77/32', 'local')] : [];
          return [name, sampleOf([route('10.0.3.0/24', ...via), ...added], {}, ['10.0.1.1', '10.0.3.1'])];
        }),
      );
    const distancesIn = (samples) => [...samples.values()].map(({ routes }) => routes.get('c')?.distance);
    const [R1, R2, R3, ATTACHED] = ['0:10.0.1.1', '0:10.0.1.2', '0:10.0.1.3', '1:'];

    test.each([
      ['a chain', { r1: [R2], r2: [R3], r3: [ATTACHED] }, [2, 1, 0]],
      ['the shortest of equal-cost paths', { r1: [R2, R3], r2: [R3], r3: [ATTACHED] }, [1, 1, 0]],
      ['a loop', { r1: [R2], r2: [R1], r3: [ATTACHED] }, [NO_DISTANCE, NO_DISTANCE, 0]],
      ['a black hole', { r1: [R2], r2: ['blackhole'] }, [NO_DISTANCE, undefined]],
      ['an added address', { r1: ['0:10.0.1.77'], r3: [ATTACHED] }, [1, 0]],
    ])('%s', (_, hops, distances) => expect(distancesIn(withDistances(samplesOf(hops)))).toEqual(distances));

    test("a finder notices that another router's table has changed", () => {
      const [finder, samples] = [new DistanceFinder(), samplesOf({ r1: [R2], r2: [R3], r3: [ATTACHED] })];
      expect(distancesIn(finder.withDistances(samples))).toEqual([2, 1, 0]);
      expect(
        distancesIn(finder.withDistances(new Map([...samples, ...samplesOf({ r2: [ATTACHED] })]))),
      ).toEqual([1, 0, 0]);
    });
  });
});
