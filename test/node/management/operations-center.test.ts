import { formatAddress } from '../../../node/wire/address';
import { decode } from '../../../node/wire/codec';
import { emitPoll, parseHmp } from '../../../node/wire/hmp';
import { STATUS, TRAPS } from '../../../node/wire/hmp-gateway';
import { Responder } from '../../../node/management/responder';
import { toEntry } from '../../../node/wire/traps';
import { Bench, BENCH, datagram, hex } from '../../support/bench';

const WATCHED = `${BENCH}monitor: { net: a, address: 10.0.0.50 }`;
const CENTER = '10.0.0.50';
const hmpIn = (sent) => sent.filter(({ ip }) => ip.protocol === 20);
const poll = (wanted, { subtype = 0, password = 823, data = '' } = {}) =>
  datagram(CENTER, '128.9.0.1', 20, emitPoll({ wanted, subtype, data: hex(data) }, 7, password));

describe('a gateway of a catenet with an operations center', () => {
  test('answers a poll from the address that was polled', () => {
    const [{ ip, to }] = Bench.up(WATCHED).give(0, poll(2));
    const answer = parseHmp(ip.payload).value;
    expect([formatAddress(ip.source), to, ip.protocol]).toEqual(['128.9.0.1', CENTER, 20]);
    expect(answer).toMatchObject({ systemType: 4, messageType: 2, sequenceNumber: 1, passwordOrReturned: 7 });
    expect(decode(STATUS, answer.body).value.neighbors.map(({ up }) => up)).toEqual([true, true]);
  });

  test('ignores a wrong password', () => {
    const bench = Bench.up(WATCHED);
    expect(bench.give(0, poll(2, { password: 1 }))).toEqual([]);
    expect(bench.counters['dropped.malformed']).toBe(1);
  });

  test.each([
    ['a report', poll(128), '0002 80 00'],
    ['a command', poll(102, { subtype: 128, data: '07' }), '0003 66 80'],
    ['a reset', poll(102, { subtype: 129 }), '0003 66 81'],
  ])('refuses %s across the catenet', (_what, bytes, body) => {
    const bench = Bench.up(WATCHED);
    expect(parseHmp(bench.give(0, bytes)[0].ip.payload).value).toMatchObject({
      messageType: 101,
      body: hex(body),
    });
    expect(bench.station.isPaused).toBe(false);
  });

  test('sends each trap to the center, and to the monitor too', () => {
    const bench = Bench.up(WATCHED).at(30_000);
    bench.take();
    bench.traps.length = 0;
    bench.give(0, Buffer.alloc(20));
    const [{ to, ip }, ...others] = hmpIn(bench.at(40_000).take());
    expect([to, others, bench.traps.map(({ id }) => id)]).toEqual([CENTER, [], [2]]);
    expect(decode(TRAPS, parseHmp(ip.payload).value.body).value.entries).toEqual(bench.traps);
  });
});

test('without an operations center, a poll across the catenet draws protocol unreachable', () => {
  const sent = Bench.up().give(0, datagram('10.0.0.9', '10.0.0.1', 20, hex('0464 0000 0001 0337 f663 0200')));
  expect(sent.map(({ ip }) => [ip.protocol, ...ip.payload.subarray(0, 2)])).toEqual([[1, 3, 2]]);
});

describe('the operations center', () => {
  const ONE = `{ defaults: { timers: { echo: 1s } }, nets: [a, b], gateways: { g: { nets: [a, b] } }, monitor: { net: a } }`;
  const fromGateway = (payload, source = '1.0.0.1') => datagram(source, '1.0.0.2', 20, payload);
  const watched = (bench) => {
    const [{ state, counters }] = bench.report.watched;
    return { state, ...Object.fromEntries(counters.map(({ name, value }) => [name, Number(value)])) };
  };

  test('polls for status (RFC 869 §6.1), at every address until one answers', () => {
    const bench = new Bench('inoc', ONE);
    const first = bench.at(1000).take();
    expect(first.map(({ ip }) => [formatAddress(ip.destination), ip.protocol, ip.payload])).toEqual([
      ['1.0.0.1', 20, hex('04 64 00 00 0001 0337 f663 02 00')],
      ['2.0.0.1', 20, hex('04 64 00 00 0001 0337 f663 02 00')],
    ]);
    const status = { messageType: 2, sequenceNumber: 1, more: false, body: Buffer.alloc(23) };
    bench.give(
      0,
      fromGateway(
        new Responder(823).answer(first[1].ip.payload, () => status),
        '2.0.0.1',
      ),
    );
    const polledAt = (ms) =>
      bench
        .at(ms)
        .take()
        .map(({ ip }) => formatAddress(ip.destination));
    expect([polledAt(2000), polledAt(3000)]).toEqual([['2.0.0.1'], ['1.0.0.1', '2.0.0.1']]);
    expect(watched(bench)).toMatchObject({ state: 'down', polls: 5, answers: 1 });
  });

  test('counts a duplicated trap message once, and a gap as lost messages', () => {
    const bench = new Bench('inoc', ONE);
    const responder = new Responder(823);
    const entry = toEntry({ kind: 'queue-full', address: 1, detail: 0 }, 0, 5);
    const messages = [1, 2, 3, 4].map(() => fromGateway(responder.trapMessage([entry])));
    for (const index of [0, 0, 3]) bench.give(0, messages[index]);
    expect(watched(bench)).toMatchObject({ 'trap.queue-full': 10, 'trap.lost': 2 });
  });

  test('drops what is damaged, or not from a gateway', () => {
    const bench = new Bench('inoc', ONE);
    bench.give(0, fromGateway(hex('0402 0000')));
    bench.give(0, fromGateway(new Responder(823).trapMessage([]), '1.0.0.77'));
    expect([bench.counters['dropped.malformed'], watched(bench).answers]).toEqual([2, 0]);
  });
});
