import { IEN109 } from '../../../node/protocols/ien109/codec';
import { Bench, datagram, hex } from '../../support/bench';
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
import { pass } from '../../support/sim';

/** Both neighbors are up at 135 s, and have acknowledged update 1. */
function up(options?) {
  const bench = benchOf('ien109', options).at(135_000);
  for (const neighbor of [N1, N2])
    for (const number of ['01', '02']) say(bench, neighbor, `02 00 00${number}`);
  bench.take();
  return bench;
}

describe('neighbors (§5)', () => {
  test('the first reply starts the recovery time X, during which no update is sent or used', () => {
    const bench = benchOf('ien109').at(134_999);
    expect(say(bench, N1, '01 00 0005 04 7f7f7f00')).toEqual([]);
    expect(routesOf(bench)).toEqual({});
    expect(lines(bench.at(135_000).take())).toEqual([
      `135s ${N1}: 01 00 00 01 83 00 00 00`,
      `135s ${N2}: 01 00 00 01 83 00 00 00`,
    ]);
    expect(eventsOf(bench, N1)).toEqual(['0s recovering', '135s up']);
  });

  test('a neighbor is down N * Z after its first unanswered echo, and one reply clears the count', () => {
    const bench = up();
    for (let round = 0; round < 3; round++) {
      bench.answering.delete(N1);
      bench.at(bench.nowMs + 30_000).answering.add(N1);
      bench.at(bench.nowMs + 15_000);
    }
    bench.answering.delete(N1);
    expect(eventsOf(bench.at(400_000), N1)).toEqual(['0s recovering', '135s up', `${270 + 15 + 45}s down`]);
  });

  test('a neighbor that fails while recovering starts X again', () => {
    const bench = benchOf('ien109', { timers: 'recovery: 100s, down: 2/2' }).at(1);
    bench.answering.delete(N1);
    bench.at(50_000).answering.add(N1);
    expect(eventsOf(bench.at(200_000), N1)).toEqual([
      '0s recovering',
      '45s down',
      '60s recovering',
      '160s up',
    ]);
  });
});

describe('updates (§6, §7, §10)', () => {
  test('they are indexed by net number, tailored, and grow to the nets of the longest received', () => {
    const bench = up();
    expect(say(bench, N1, '01 00 0005 05 00 7f 7f 7f 02')).toEqual([
      `135s ${N1}: 02 00 00 05`,
      `135s ${N1}: 01 00 00 02 05 00 00 00 7f 7f`,
      `135s ${N2}: 01 00 00 02 85 00 00 00 7f 03`,
    ]);
    expect(say(bench, N1, '01 00 0004 01 00')).toEqual([`135s ${N1}: 0a 00 00 05`]);
    expect(routesOf(bench)).toEqual({ 5: `3 via ${N1}` });
    say(bench, N1, '01 00 0006 01 00');
    expect(routesOf(bench)).toEqual({});
  });

  test('need-update is the top bit of the byte that has the count (§13)', () => {
    const bench = up();
    say(bench, N1, '01 00 0005 01 00');
    expect(say(bench, N1, '01 00 0005 01 00')).toEqual([`135s ${N1}: 02 00 00 05`]);
    expect(say(bench, N1, '01 00 0005 81 00')).toEqual([
      `135s ${N1}: 02 00 00 05`,
      expect.stringMatching(/: 01 00 00 0. 03 00 00 00$/),
    ]);
  });

  test.each([
    ['01 00 0001 82 00 00', true, [1, 2]],
    ['01 00 0001 02 00 00', false, [1, 2]],
    ['01 00 0001 80', true, []],
    [`01 00 0001 ff ${'7f'.repeat(126)} 00`, true, [127]],
  ])('the layout of §13, case %#', (text, needUpdate, nets) => {
    const groups = nets.map((number) => ({ distance: 0, nets: [number * 2 ** 24] }));
    const update = { kind: 'update', sequenceNumber: 1, needUpdate, groups };
    expect(IEN109.emit(update)).toEqual(hex(text));
    expect(IEN109.parse(hex(text)).value).toEqual(update);
    for (let length = 1; length < hex(text).length; length++)
      expect(IEN109.parse(hex(text).subarray(0, length))).toMatchObject({ ok: false, reason: 'truncated' });
  });

  test('the first update of an unknown gateway is accepted, and that gateway is polled from then on', () => {
    const bench = up();
    expect(say(bench, STRANGER, '01 00 01f4 04 7f7f7f00')[0]).toBe(`135s ${STRANGER}: 02 00 01 f4`);
    expect(routesOf(bench)).toEqual({ 4: `1 via ${STRANGER}` });
    expect(eventsOf(bench.at(200_000), STRANGER)).toEqual(['135s new', '135s up', '195s down']);
  });

  test("an update in RFC 823's format is dropped as malformed", () => {
    const bench = up();
    expect(bench.moved(() => say(bench, N1, '0c 00 0001 00 01 00 01 04'))['dropped.malformed']).toBe(1);
  });
});

test('equal routes are used round-robin, separately for each net (§8)', () => {
  const bench = up();
  for (const neighbor of [N1, N2]) say(bench, neighbor, '01 00 0001 05 7f7f7f0000');
  const hops = ['4.0.0.1', '5.0.0.1', '4.0.0.1', '5.0.0.1', '4.0.0.1'].map(
    (to) => bench.give(2, data(to, {}, '3.0.0.9'))[0].to,
  );
  expect(hops).toEqual([N1, N1, N2, N2, N1]);
});

describe('messages to hosts (§11)', () => {
  const told = (bench, bytes) =>
    bench
      .give(0, bytes)
      .flatMap(({ to, ip }) => (to === HOST ? `${ip.protocol}: ${spaced(ip.payload)}` : []));

  test.each([
    ['9.0.0.1', '03 00 00 00'],
    ['3.0.0.77', '03 01 00 00'],
    ['4.0.0.1', '05 00 00 00 01 00 00 02'],
  ])('a datagram to %s is answered with %s, followed by the start of the datagram', (destination, head) => {
    const bench = up();
    say(bench, N1, '01 00 0001 04 7f7f7f00');
    expect(told(bench, data(destination))).toEqual([`3: ${head} ${spaced(data(destination))}`]);
  });

  test('every datagram that a full queue drops causes a source quench', () => {
    const bench = up({ net3: 'rate: 1kbit, queue: 1' });
    const answers = Array.from({ length: 300 }, () => told(bench, data('3.0.0.9'))).flat();
    expect(answers).toEqual(
      Array(bench.counters['3.0.0.1 droppedQueue']).fill(`3: 04 00 00 00 ${spaced(data('3.0.0.9'))}`),
    );
    expect(answers.length).toBeGreaterThan(290);
  });

  test('no error is sent about an expired TTL, or about another error', () => {
    const bench = up();
    const moved = bench.moved(() => {
      expect(told(bench, data('3.0.0.9', { ttl: 1 }))).toEqual([]);
      expect(told(bench, datagram(HOST, '9.0.0.1', 3, hex(`03000000 ${spaced(data(HOST))}`)))).toEqual([]);
    });
    expect(moved).toMatchObject({ 'dropped.ttl': 1, 'dropped.netUnreachable': 1 });
  });

  test('a host counts each message, and counts a truncated one as malformed', () => {
    const bench = new Bench('hc');
    const quoted = spaced(data('9.0.0.1'));
    const messages = [`03000000 ${quoted}`, `03010000 ${quoted}`, `04000000 ${quoted}`, '03 00 00 00'];
    const moved = bench.moved(() =>
      messages.forEach((text) => bench.give(0, datagram('192.5.1.1', '192.5.1.9', 3, hex(text)))),
    );
    expect(moved).toMatchObject({
      'ggp.netUnreachable': 1,
      'ggp.hostUnreachable': 1,
      'ggp.sourceQuench': 1,
      'dropped.malformed': 1,
    });
  });

  test.each(['ien109', 'ien30', 'ien196'])('a host obeys a redirect of %s', async (protocol) => {
    await pass(
      [
        'expect: { converged: true }',
        'send: { from: h, to: far, count: 10, interval: 10ms }, as: f',
        'expect: { flow: { name: f, received: 10 } }',
        'expect: { counter: { node: h, name: ggp.redirect, is: 1 } }',
        'expect: { icmp: { at: h, type: redirect, is: 1 } }',
        'expect: { counter: { node: wrong, name: neighbor.right.lan.forwarded, is: "< 10", since: f } }',
      ],
      `{ defaults: { protocol: ${protocol} }, nets: [lan, beyond], hosts: { h: { net: lan }, far: { net: beyond } },
        gateways: { wrong: { nets: [lan] }, right: { nets: [lan, beyond] } } }`,
    );
  });
});
