import { formatAddress } from '../../../node/wire/address';
import { NO_FAULTS } from '../../../node/wire/command';
import { datagram, hex, net } from '../../support/bench';
import {
  benchOf,
  data,
  eventsOf,
  HOST,
  lines,
  N1,
  N2,
  routesOf,
  say,
  spaced,
  STRANGER,
} from '../../support/generations';
import { pass, simulate } from '../../support/sim';

/**
 * The bench's random function always returns 0, so the first update is number 1. Both neighbors are up at 45
 * s, and have sent their updates.
 */
function up(options?) {
  const bench = benchOf('ien30', options).at(45_000);
  for (const neighbor of [N1, N2])
    for (const text of ['02 00 0001', '01 00 0000 00']) say(bench, neighbor, text);
  return bench;
}

/** Acknowledges the updates among these lines. */
function acknowledge(bench, sent) {
  for (const line of sent) {
    const [, to, number] = /s (\S+): 01 00 (.. ..)/.exec(line) ?? [];
    if (to) say(bench, to, `02 00 ${number}`);
  }
  return sent;
}

describe('connectivity (steps 4, 8, 9)', () => {
  test("a probe is handed to the neighbor, with the gateway's own address at both ends", () => {
    const { bytes } = benchOf('ien30')
      .at(0)
      .echoes.find(({ to }) => to === N1);
    expect(bytes).toEqual(hex('4500 001c 0000 4000 ff03 79dd 01000001 01000001  09000000 01000002'));
  });

  test("a neighbor's probe is forwarded back, before there is any route", () => {
    const bench = benchOf('ien30');
    bench.answering.clear();
    bench.give(0, datagram(N1, N1, 3, hex('09000000 01000001')));
    expect(bench.echoes.filter(({ ip }) => formatAddress(ip.destination) === N1)).toMatchObject([
      { to: N1, ip: { ttl: 254 } },
    ]);
  });

  test('a neighbor, and an interface that has failed, are announced 30 s after they answer', () => {
    const bench = up();
    expect(eventsOf(bench, N1)).toEqual(['15s recovering', '45s up']);
    bench.station.command({ ...NO_FAULTS, down: [net('3.0.0.1')] }, 45_000);
    expect(acknowledge(bench, lines(bench.at(45_000).take()))).toContain(
      `45s ${N1}: 01 00 00 02 03 00 00 7f`,
    );
    bench.station.command(NO_FAULTS, 45_000);
    expect(lines(bench.at(105_000).take())[0]).toBe(`105s ${N1}: 01 00 00 03 03 00 00 00`);
    expect(eventsOf(bench, '3.0.0.1')).toEqual(['15s up', '45s down', '75s recovering', '105s up']);
  });

  test('a neighbor that returns probes and acknowledges nothing is down when the retransmissions time out', () => {
    const bench = benchOf('ien30').at(45_000);
    // 5 echo intervals, the recovery, and 4 retransmissions.
    expect(eventsOf(bench.at(170_000), N1)).toEqual([
      '15s recovering',
      '45s up',
      `${45 + 75 + 30 + 12}s down`,
    ]);
  });

  test('an unknown gateway becomes a neighbor with its first update (step 16)', () => {
    const bench = up();
    say(bench, STRANGER, '01 00 0009 04 7f7f7f00');
    expect(routesOf(bench)).toEqual({ 4: `1 via ${STRANGER}` });
  });
});

describe('sequence numbers, without a NAK', () => {
  test("2A to 2C: a greater or equal number is accepted, and a smaller one is answered with the receiver's number", () => {
    const bench = up();
    const answer = (text) => [say(bench, N1, text)[0], routesOf(bench)[4]];
    expect(answer('01 00 01f4 04 7f7f7f01')).toEqual([`45s ${N1}: 02 00 01 f4`, `2 via ${N1}`]);
    expect(answer('01 00 01f4 04 7f7f7f02')).toEqual([`45s ${N1}: 02 00 01 f4`, `3 via ${N1}`]);
    expect(answer('01 00 0018 04 7f7f7f03')).toEqual([`45s ${N1}: 02 00 01 f4`, `3 via ${N1}`]);
  });

  test('2F: the sender adopts a greater number as it is, and sends to all again', () => {
    expect(say(up(), N1, '02 00 01f4')).toEqual([
      `45s ${N1}: 01 00 01 f4 03 00 00 00`,
      `45s ${N2}: 01 00 01 f4 03 00 00 00`,
    ]);
  });

  test('2D: an old acknowledgment leaves the update to be retransmitted', () => {
    const bench = benchOf('ien30').at(45_000);
    bench.take();
    expect(say(bench, N1, '02 00 0000')).toEqual([]);
    expect(lines(bench.at(48_000).take())).toContain(`48s ${N1}: 01 00 00 01 03 00 00 00`);
  });

  test("IEN 109's NAK means nothing", () => {
    const bench = up();
    expect(bench.moved(() => say(bench, N1, '0a 00 01f4'))).toMatchObject({ 'dropped.malformed': 1 });
  });

  test('a gateway that restarts unnoticed gets its routes back, whatever number it starts from', async () => {
    const topology = `{ defaults: { protocol: ien30, timers: { down: 20/20 } }, nets: [a, wan, b],
      gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }`;
    const converged = 'expect: { converged: true }';
    for (let seed = 1; seed <= 10; seed++) {
      const { sample } = await pass(
        [converged, 'wait: 1s', 'kill: g2', 'start: g2', converged],
        topology,
        seed,
      );
      expect((await sample('g1')).events.filter(({ text }) => text.endsWith('down'))).toEqual([]);
    }
  });
});

describe('forwarding (steps 11 to 13)', () => {
  function forked() {
    const bench = up();
    for (const neighbor of [N1, N2]) say(bench, neighbor, '01 00 0001 04 7f7f7f00');
    return bench;
  }

  test('equal routes are used round-robin', () => {
    const bench = forked();
    expect([1, 2, 3].map(() => bench.give(2, data('4.0.0.1', {}, '3.0.0.9'))[0].to)).toEqual([N1, N2, N1]);
  });

  test("a next hop on the source's own net always wins, and the redirect seems to come from the destination", () => {
    const bench = forked();
    for (let turn = 0; turn < 2; turn++) {
      const [forwarded, redirect] = bench.give(0, data('4.0.0.1'));
      expect([
        forwarded.to,
        formatAddress(redirect.ip.source),
        redirect.ip.dontFragment,
        spaced(redirect.ip.payload),
      ]).toEqual([N1, '4.0.0.1', true, '05 11 01 00 00 02']);
    }
  });

  test('only a source on the same net is sent a net-unreachable message', () => {
    const bench = up();
    expect(lines(bench.give(0, data('9.0.0.1')))).toEqual([`45s ${HOST}: 03 11 01 00 00 01 00`]);
    expect(bench.give(0, data('9.0.0.1', {}, '3.0.0.9'))).toEqual([]);
  });
});

describe('debugging aids', () => {
  const passOn = (destination, text) => {
    const [{ ip }] = up().give(0, datagram(HOST, destination, 3, hex(text)));
    return `${formatAddress(ip.destination)}: ${spaced(ip.payload)}`;
  };

  test.each([
    [
      'a trace gets the address that it came in at',
      '3.0.0.9',
      '06 00 0018 00000000',
      '3.0.0.9: 06 00 00 1c 01 00 00 01',
    ],
    ['a full trace is left alone', '3.0.0.9', '06 00 001c 09090909', '3.0.0.9: 06 00 00 1c 09 09 09 09'],
    [
      'a pointer into the header is not followed',
      '3.0.0.9',
      '06 00 0000 09090909',
      '3.0.0.9: 06 00 00 00 09 09 09 09',
    ],
    [
      'a route is read by the gateway addressed',
      '1.0.0.1',
      '07 00 0018 03000009',
      '3.0.0.9: 07 00 00 1c 03 00 00 09',
    ],
    ['and by no other', '3.0.0.9', '07 00 0018 02000002', '3.0.0.9: 07 00 00 18 02 00 00 02'],
  ])('%s', (_, destination, given, passed) => expect(passOn(destination, given)).toBe(passed));

  test('`trace` fails if the path differs, or if the trace does not arrive', async () => {
    const topology =
      '{ defaults: { protocol: ien30 }, nets: [a, b], gateways: { g: { nets: [a, b] } }, hosts: { h: { net: a }, k: { net: b } } }';
    const trace = (more) => `expect: { trace: { from: h, to: k${more} } }, within: 0s`;
    expect((await simulate(['wait: 1s', trace(', path: []')], topology)).last).toMatchObject({
      passed: false,
      observed: { path: ['g'], addresses: ['1.0.0.1'] },
    });
    expect((await simulate(['wait: 1s', 'cut: { net: b }', trace('')], topology)).last).toMatchObject({
      passed: false,
      seen: 'it did not arrive',
    });
  });
});

describe('hold-down', () => {
  test('a route that has become worse is kept and reported until the hold-down ends, even if a better one is known', () => {
    const bench = up({ more: 'holdDown: 60s' });
    acknowledge(bench, say(bench, N1, '01 00 0001 04 7f7f7f00'));
    acknowledge(bench, say(bench, N2, '01 00 0001 04 7f7f7f02'));
    // The update is not tailored: n1 is sent a route that goes through n1.
    expect(acknowledge(bench, say(bench, N1, '01 00 0002 04 7f7f7f05'))).toContain(
      `45s ${N1}: 01 00 00 03 04 00 00 00 06`,
    );
    expect(routesOf(bench.at(104_999))).toEqual({ 4: `6 via ${N1}` });
    expect(routesOf(bench.at(105_000))).toEqual({ 4: `3 via ${N2}` });
  });

  test('with a hold-down of 0s, updates are not tailored and the best route is taken at once', () => {
    const bench = up({ more: 'holdDown: 0s' });
    acknowledge(bench, say(bench, N2, '01 00 0001 04 7f7f7f02'));
    expect(acknowledge(bench, say(bench, N1, '01 00 0001 04 7f7f7f00'))).toContain(
      `45s ${N1}: 01 00 00 03 04 00 00 00 01`,
    );
    // No update in between reports the worse distance, 6.
    expect(say(bench, N1, '01 00 0002 04 7f7f7f05')).toEqual([
      `45s ${N1}: 02 00 00 02`,
      `45s ${N1}: 01 00 00 04 04 00 00 00 03`,
      `45s ${N2}: 01 00 00 04 04 00 00 00 03`,
    ]);
  });

  test("with a hold-down of 0s, the paper's A and B count 3, 4, 5 and so on, and with tailoring they do not", async () => {
    const line = (holdDown) => `{ defaults: { protocol: ien30, infinity: 8, holdDown: ${holdDown} },
      nets: { ab: { delay: 100ms }, bc: {}, stub: {} },
      gateways: { a: { nets: [ab] }, b: { nets: [ab, bc] }, c: { nets: [bc, stub] } } }`;
    const route = (from, distance, via) =>
      `expect: { route: { from: ${from}, to: stub, distance: ${distance}, via: ${via} } }`;
    const failure = ['wait: 3s', route('b', 1, 'c'), route('a', 2, 'b'), 'down: { node: b, net: bc }'];
    const counting = [3, 4, 5, 6, 7].map((hops) =>
      hops % 2 ? route('b', hops, 'a') : route('a', hops, 'b'),
    );
    await pass([...failure, ...counting, 'expect: { converged: true }'], line('0s'));
    await pass([...failure, 'expect: { unreachable: { from: b, to: stub } }, holds: 2s'], line('false'));
  });

  test("the paper's A-B-C line counts to infinity only if the hold-down ends before the update comes back", async () => {
    const updates = async (holdDown) => {
      const line = `{ defaults: { protocol: ien30, infinity: 30, holdDown: ${holdDown} }, nets: { ab: { delay: 50ms }, c: {} },
        gateways: { a: { nets: [ab] }, b: { nets: [ab, c] } } }`;
      const sent = 'expect: { counter: { node: "*", name: "*.updatesSent", is: "> 0", since: lost } }';
      const steps = [
        'wait: 3s',
        'down: { node: b, net: c }, as: lost',
        'wait: 10s',
        'expect: { converged: true }',
        sent,
      ];
      return Number((await pass(steps, line)).last.observed.value);
    };
    expect(await updates('false')).toBeLessThan(5);
    expect(await updates('200ms')).toBeLessThan(5);
    expect(await updates('10ms')).toBeGreaterThan(25);
  });
});

test('an overload takes no neighbor down, though its probes are forwarded like data', () =>
  pass(
    [
      'wait: 2s',
      'send: { from: h, to: g2, size: 500, interval: 5ms }',
      'expect: { converged: true }, holds: 5s',
      'expect: { counter: { node: g1, name: if.wan.droppedQueue, is: "> 0" } }',
    ],
    `{ defaults: { protocol: ien30 }, nets: { a: {}, wan: { rate: 256kbit } }, hosts: { h: { net: a } },
      gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan] } } }`,
  ));

test('under hold-down, a net behind a non-routing gateway stays reachable', () =>
  pass(
    ['wait: 3s', 'expect: { route: { from: b, to: far, distance: 2 } }, holds: 5s'],
    `{ defaults: { protocol: ien30, holdDown: true }, nets: [far, edge, lan],
      gateways: { s: { nets: [far, edge], protocol: static }, a: { nets: [edge, lan] }, b: { nets: [lan] } } }`,
  ));
