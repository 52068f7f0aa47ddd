import { formatAddress, formatNet } from '../../../node/wire/address';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';

const [N1, N2, STRANGER] = ['10.0.0.2', '128.9.0.2', '10.0.0.3'];

/** Delivers a neighbor's message to the gateway, and returns the gateway's answers as text. */
function say(bench, from, message) {
  const [iface, to] = from === N2 ? [1, '128.9.0.1'] : [0, '10.0.0.1'];
  return text(bench.give(iface, ggp(from, to, message)));
}

const update = (sequenceNumber, distances, needUpdate = false) => ({
  kind: 'update',
  sequenceNumber,
  needUpdate,
  groups: Object.entries(distances).map(([number, distance]) => ({ distance, nets: [net(number)] })),
});

const text = (sent) =>
  sent.map(({ to, message: { kind, sequenceNumber, needUpdate, groups = [] } }) =>
    [
      `${to} ${kind} ${sequenceNumber}${needUpdate ? ' need' : ''}`,
      ...groups.map(({ distance, nets }) => `${distance}: ${nets.map(formatNet).join(' ')}`),
    ].join(' | '),
  );

function routeTo(bench, number) {
  const route = bench.report.routes.find((each) => each.net === net(number));
  return route && [route.distance, ...route.via.map(formatAddress)].join(' via ');
}

const stateOf = (bench, address) =>
  [...bench.report.interfaces, ...bench.report.neighbors].find(
    (each) => formatAddress(each.address) === address,
  )?.state;

describe('connectivity (RFC 823 §4.4.1, §4.4.2)', () => {
  test('probes and echoes go out every 15 seconds, in the header of Appendix A', () => {
    const { echoes } = new Bench().at(44_999);
    expect(echoes.filter(({ to }) => to === N1).map(({ atMs }) => atMs)).toEqual([0, 15_000, 30_000]);
    expect(echoes[0].bytes).toEqual(hex('4500 0018 0000 0000 ff03 a7e1 0a000001 0a000001  09000000'));
    expect(echoes[3].bytes).toEqual(hex('4500 0018 0000 0000 ff03 a7e0 0a000001 0a000002  08000000'));
  });

  test('an echo comes back with its addresses reversed and its remainder unchanged, whoever sent it', () => {
    const [{ bytes }] = new Bench().give(0, datagram('10.0.0.9', '10.0.0.1', 3, hex('08 010203 04')));
    expect(bytes).toEqual(datagram('10.0.0.1', '10.0.0.9', 3, hex('00 010203 04')));
  });

  // Each character is one echo: + is answered, and - is not. The state is read just after each echo.
  describe.each([N1, '192.5.1.1'])('%s', (address) => {
    test.each([
      ['++++', 'DUUU'],
      ['+--+', 'DDDU'],
      ['+---+', 'DDDDD'],
      ['++--++--++', 'DUUUUUUUUU'],
      ['++----', 'DUUUUD'],
      ['+++-+---', 'DUUUUUUD'],
      ['++----++', 'DUUUUDDU'],
    ])('that answers %s is %s under 3 of 4 and 2 of 4', (answers, states) => {
      const bench = new Bench();
      const seen = [...answers].map((answer, round) => {
        bench.answering[answer === '+' ? 'add' : 'delete'](address);
        return stateOf(bench.at(round * 15_000), address)[0].toUpperCase();
      });
      expect(seen.join('')).toBe(states);
    });
  });

  test('K, N, J and M can be set', () => {
    const bench = new Bench('g', BENCH.replace('spacing: 0s', 'down: 1/1, up: 3/3'));
    expect([15_000, 30_000].map((ms) => stateOf(bench.at(ms), N1))).toEqual(['down', 'up']);
    bench.answering.delete(N1);
    expect([45_000, 60_000].map((ms) => stateOf(bench.at(ms), N1))).toEqual(['up', 'down']);
  });

  test('two replies to one echo count once', () => {
    const bench = new Bench().at(0);
    say(bench, N1, { kind: 'echo-reply' });
    expect(stateOf(bench, N1)).toBe('down');
  });

  test("another gateway's interface probe proves nothing", () => {
    const bench = new Bench();
    bench.answering.clear();
    for (const ms of [0, 15_000]) say(bench.at(ms), N1, { kind: 'status' });
    expect(stateOf(bench, '10.0.0.1')).toBe('down');
  });

  test("the net of a failed interface is reached by a neighbor's route", () => {
    const bench = Bench.up();
    say(bench, N1, update(1, { '192.5.1': 0 }));
    expect(routeTo(bench, '192.5.1')).toBe('0');
    bench.answering.delete('192.5.1.1');
    expect(routeTo(bench.at(75_000), '192.5.1')).toBe(`1 via ${N1}`);
  });
});

describe('updates (§4.4.3, §4.4.4)', () => {
  test('the first goes to each neighbor that is up, and asks for theirs', () => {
    const bench = new Bench();
    bench.answering.delete(N2);
    expect(text(bench.at(15_000).take())).toEqual([`${N1} update 1 need | 0: 10 128.9 192.5.1`]);
  });

  test('each neighbor is sent the nets to which the gateway is at least as close as that neighbor', () => {
    const bench = Bench.up();
    say(bench, N2, update(9, { 27: 1, 28: 5 }));
    expect(say(bench, N1, update(40, { 10: 0, 26: 0, 27: 2, 28: 1 }))).toEqual([
      `${N1} ack 40`,
      `${N1} update 3 | 0: 10 128.9 192.5.1 | 2: 27`,
      `${N2} update 3 | 0: 10 128.9 192.5.1 | 1: 26 | 2: 28`,
    ]);
  });

  test("an update that changes none of the gateway's own updates is only acknowledged", () => {
    expect(say(Bench.up(), N1, update(1, { 10: 0 }))).toEqual([`${N1} ack 1`]);
  });

  test('need-update makes the gateway resend its latest update until it is acknowledged again', () => {
    const bench = Bench.up();
    for (const neighbor of [N1, N2]) say(bench, neighbor, { kind: 'ack', sequenceNumber: 1 });
    const latest = `${N1} update 1 | 0: 10 128.9 192.5.1`;
    expect(say(bench, N1, update(1, {}, true))).toEqual([`${N1} ack 1`, latest]);
    expect(text(bench.at(18_000).take())).toEqual([latest]);
    say(bench, N1, { kind: 'ack', sequenceNumber: 1 });
    expect(bench.at(60_000).take()).toEqual([]);
  });

  test('an old update is refused, and not used', () => {
    const bench = Bench.up();
    say(bench, N1, update(10, { 26: 0 }));
    expect(say(bench, N1, update(9, { 26: 4 }))).toEqual([`${N1} nak 10`]);
    expect(routeTo(bench, '26')).toBe(`1 via ${N1}`);
  });

  test('a neighbor that goes down loses its row, and any sequence number is accepted when it returns', () => {
    const bench = Bench.up();
    say(bench, N1, update(500, { 26: 0 }));
    bench.answering.delete(N1);
    expect(routeTo(bench.at(75_000), '26')).toBeUndefined();
    bench.answering.add(N1);
    expect(routeTo(bench.at(105_000), '26')).toBeUndefined();
    bench.take();
    expect(say(bench, N1, update(3, { 26: 0 }))[0]).toBe(`${N1} ack 3`);
  });

  test('an update that arrives on a net that its sender is not on is dropped', () => {
    const bench = Bench.up();
    expect(bench.give(0, ggp(N2, '10.0.0.1', update(1, { 26: 0 })))).toEqual([]);
    expect([routeTo(bench, '26'), bench.counters['dropped.malformed']]).toEqual([undefined, 1]);
  });
});

describe('routes (§4.4.4)', () => {
  test('the current hop is kept while it is shortest, and a net that is no longer reported is lost', () => {
    const bench = Bench.up();
    const after = (neighbor, number, distances) => {
      say(bench, neighbor, update(number, distances));
      return routeTo(bench, '26');
    };
    expect(after(N2, 1, { 26: 2 })).toBe(`3 via ${N2}`);
    expect(after(N1, 1, { 26: 2 })).toBe(`3 via ${N2}`);
    expect(after(N1, 2, { 26: 1 })).toBe(`2 via ${N1}`);
    expect(after(N2, 2, { 26: 1 })).toBe(`2 via ${N1}`);
    expect(after(N1, 3, {})).toBe(`2 via ${N2}`);
    expect(after(N2, 3, {})).toBeUndefined();
  });

  test('a report has the routes of the moment when it was made, however late they are read', () => {
    const bench = Bench.up();
    say(bench, N1, update(1, { 26: 1 }));
    const { report } = bench;
    say(bench, N1, update(2, { 26: 5, 27: 1 }));
    expect(routeTo({ report }, '26')).toBe(`2 via ${N1}`);
    expect(routeTo({ report }, '27')).toBeUndefined();
    expect(routeTo(bench, '26')).toBe(`6 via ${N1}`);
  });

  test('a distance of `infinity` is no route', () => {
    const bench = Bench.up();
    say(bench, N1, update(1, { 26: 125, 27: 126, 28: 255 }));
    expect(['26', '27', '28'].map((number) => routeTo(bench, number))).toEqual([
      `126 via ${N1}`,
      undefined,
      undefined,
    ]);
  });
});

test('a new neighbor starts down, and is ignored until echoes bring it up (§4.4.6)', () => {
  const bench = Bench.up();
  bench.answering.add(STRANGER);
  expect(stateOf(bench, STRANGER)).toBeUndefined();
  expect(say(bench, STRANGER, update(7, { 26: 0 }))).toEqual([]);
  expect([stateOf(bench, STRANGER), routeTo(bench, '26')]).toEqual(['down', undefined]);
  expect(text(bench.at(45_000).take())).toContain(`${STRANGER} update 2 need | 0: 10 128.9 192.5.1`);
  expect(say(bench, STRANGER, update(7, { 26: 0 }))[0]).toBe(`${STRANGER} ack 7`);
  expect(routeTo(bench, '26')).toBe(`1 via ${STRANGER}`);
});
