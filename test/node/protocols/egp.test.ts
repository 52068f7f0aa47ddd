import fc from 'fast-check';
import { emitEgp, parseEgp } from '../../../node/protocols/egp/codec';
import { formatNet, toAddress } from '../../../node/wire/address';
import { writeChecksum } from '../../../node/wire/checksum';
import { Bench, datagram, net } from '../../support/bench';
import { mutated } from '../../support/mutation';
import { pass } from '../../support/sim';

const topology = (more = '') => `{ defaults: { timers: { preset: historic, spacing: 0s } },
  nets: { border: { number: 10 }, ours: { number: 128.9 }, theirs: { number: 26 } }, gateways: {
  g: { nets: { border: 10.0.0.1, ours: 128.9.0.1 } ${more} }, x: { nets: { border: 10.0.0.5, theirs: 26.0.0.1 }, system: 2 } } }`;
const REQUEST = { kind: 'request', status: 0, helloSeconds: 30, pollSeconds: 120 };
const update = (...groups) => ({
  kind: 'update',
  net: net('10'),
  interior: [
    {
      address: toAddress('10.0.0.5'),
      groups: groups.map(([distance, ...nets]) => ({ distance, nets: nets.map(net) })),
    },
  ],
  exterior: [],
});

/**
 * The test acts as gateway x. Each returned function gives, as text, what g has sent since the previous call.
 */
function neighbor(more?) {
  const bench = new Bench('g', topology(more));
  let sequenceNumber = 0;
  const said = (sent) =>
    sent.map(({ atMs, ip }) => {
      const message = parseEgp(ip.payload).value;
      if (['poll', 'hello', 'request'].includes(message.kind)) ({ sequenceNumber } = message);
      const groups =
        message.interior?.[0].groups
          .map(({ distance, nets }) => ` ${nets.map(formatNet)}@${distance}`)
          .join('') ?? '';
      return `${atMs / 1000}s ${message.kind}/${message.status}${groups}${message.reason ? ` reason ${message.reason}` : ''}`;
    });
  const raw = (bytes) => said(bench.give(0, datagram('10.0.0.5', '10.0.0.1', 8, bytes)));
  const give = (message) => raw(emitEgp({ status: 1, system: 2, sequenceNumber, ...message }));
  const until = (seconds) => said(bench.at(seconds * 1000).take());
  const state = () => bench.report.neighbors[0].state;
  const distance = (number) => bench.report.routes.find((route) => route.net === net(number))?.distance;
  const bringUp = () => {
    until(0);
    give({ ...REQUEST, kind: 'confirm' });
    return [32, 64].flatMap((seconds) => [...until(seconds), ...give({ kind: 'i-heard-you' })]);
  };
  return { bench, raw, give, until, state, distance, bringUp };
}

describe('acquisition (RFC 904 §4.2)', () => {
  test('a request is repeated each 30 s, given up after an hour, and tried again 120 s later', () => {
    const said = neighbor().until(3720);
    expect([...said.slice(0, 2), ...said.slice(-2)]).toEqual([
      '0s request/1',
      '30s request/1',
      '3570s request/1',
      '3720s request/1',
    ]);
  });

  test.each(['1s', '1100ms', '2500ms'])(
    'it succeeds under fast timers across a delay of %s, also after a restart',
    async (delay) => {
      const slow = `{ nets: { n: { delay: ${delay} }, far: {} }, gateways: { a: { nets: [n] }, b: { nets: [n, far], system: 2, neighbors: [] } } }`;
      const route = 'expect: { route: { from: a, to: far } }';
      await pass([`${route}, within: 30s`, 'restart: b', 'wait: 30s', `${route}, holds: 10s`], slow);
    },
  );

  test('a gateway that knows no neighbor waits, and confirms a request', () => {
    const { until, give, state } = neighbor(', neighbors: []');
    expect([until(500), give(REQUEST), state()]).toEqual([[], ['500s confirm/1', '500s hello/2'], 'down']);
  });

  test('policy refuses a request, and a refused gateway stops requesting for a while', () => {
    expect(neighbor(', refuse: [x]').give(REQUEST)).toEqual(['0s refuse/4']);
    const { until, give, state } = neighbor();
    until(0);
    give({ kind: 'refuse', status: 4 });
    expect([state(), until(120)]).toEqual(['idle', ['120s request/1']]);
  });

  test('the longer of the two Hello intervals applies', () => {
    const { until, give } = neighbor(', neighbors: []');
    give({ ...REQUEST, helloSeconds: 50 });
    expect(until(110)).toEqual(['52s hello/2', '104s hello/2']);
  });
});

describe('up and down (§4.3)', () => {
  test('up at three indications, with a poll and an unsolicited update; down when one of the last four is left', () => {
    const { bringUp, until, state } = neighbor();
    expect(bringUp()).toEqual(['32s hello/2', '64s hello/2', '64s poll/1', '64s update/129 10,128.9@0']);
    until(191);
    expect(state()).toBe('up');
    expect([until(192), state()]).toEqual([['192s hello/2'], 'down']);
  });

  test("a Hello is answered with the gateway's own state, or with a cease if the gateway is idle", () => {
    const { bringUp, give } = neighbor();
    bringUp();
    expect([give({ kind: 'hello' }), neighbor(', neighbors: []').give({ kind: 'hello' })]).toEqual([
      ['64s i-heard-you/1'],
      ['0s cease/0'],
    ]);
  });
});

describe('reachability (§4.4)', () => {
  let peer;
  beforeEach(() => (peer = neighbor()).bringUp());

  test('a net is lost at distance 255, or when two consecutive updates leave it out', () => {
    const distances = [update([0, '26'], [3, '27']), update([255, '27']), update()].map(
      (each) => peer.give(each) && [peer.distance('26'), peer.distance('27')],
    );
    expect(distances).toEqual([
      [1, 4],
      [1, undefined],
      [undefined, undefined],
    ]);
  });

  test("a poll is answered, without the neighbor's own nets, and with those reached through it as unreachable", () => {
    peer.give(update([0, '26'], [1, '99']));
    expect(peer.give({ kind: 'poll', net: net('10') })).toEqual(['64s update/1 10,128.9@0 99@255']);
  });

  test('at most one unsolicited update is sent between two polls', () => {
    peer.give({ kind: 'poll', net: net('10') });
    expect([peer.give(update([1, '98'])), peer.give(update([1, '98', '99']))]).toEqual([
      ['64s update/129 10,128.9@0 98@255'],
      [],
    ]);
  });

  test('an unanswered poll is repeated with the next Hello, and an update that matches no poll is ignored', () => {
    peer.give({ ...update([0, '26']), sequenceNumber: 999 });
    expect([peer.distance('26'), peer.until(96)]).toEqual([undefined, ['96s hello/1', '96s poll/1']]);
  });

  test('errors: polled too fast, about another net, a bad header or body; none about an error, version or checksum', () => {
    const poll = (sequenceNumber, number = '10') =>
      peer.give({ kind: 'poll', net: net(number), sequenceNumber });
    expect([poll(1), poll(1), poll(2), poll(3, '11')].flat().map((line) => line.slice(4, 20))).toEqual([
      'update/1 10,128.',
      'update/1 10,128.',
      'error/1 reason 4',
      'error/1 reason 3',
    ]);
    const bytes = (...head) => writeChecksum(Buffer.from([...head, 0, 0, 0, 0, 2, 0, 0]), 4);
    expect(
      [bytes(2, 9, 0), bytes(2, 2, 0), bytes(2, 8, 0), bytes(1, 5, 0), bytes(2, 5, 0).fill(7, 9)].map(
        peer.raw,
      ),
    ).toEqual([['64s error/1 reason 1'], ['64s error/1 reason 2'], [], [], []]);
  });

  test('a cease takes its routes away at once', () => {
    peer.give(update([0, '26']));
    expect([peer.give({ kind: 'cease', status: 5 }), peer.state(), peer.distance('26')]).toEqual([
      ['64s cease-ack/0'],
      'idle',
      undefined,
    ]);
  });

  test('a gateway that is stopped says that it is going down, and is gone once that is acknowledged', () => {
    peer.bench.station.stop(64_000);
    expect([peer.until(64), peer.bench.report.phase]).toEqual([['64s cease/5'], 'running']);
    peer.give({ kind: 'cease-ack' });
    expect(peer.bench.report.phase).toBe('stopping');
  });

  test('mutated messages, in any order, throw nothing and leave no timer in the past', () => {
    const kinds = ['hello', 'i-heard-you', 'cease', 'cease-ack', 'refuse'].map((kind) => ({ kind }));
    const messages = [
      REQUEST,
      { ...REQUEST, kind: 'confirm' },
      { kind: 'poll', net: net('10') },
      update([0, '26', '192.5.1']),
      ...kinds,
    ];
    const samples = messages.map((message) =>
      emitEgp({ status: 1, system: 2, sequenceNumber: 1, ...message }),
    );
    const states = new Set();
    for (const [bytes, seconds] of fc.sample(fc.tuple(mutated(samples), fc.nat(20)), {
      seed: 904,
      numRuns: 3000,
    })) {
      peer.raw(bytes.length < 6 ? bytes : writeChecksum(Buffer.from(bytes), 4));
      peer.until(peer.bench.nowMs / 1000 + seconds);
      states.add(peer.state());
    }
    expect(states.size).toBeGreaterThanOrEqual(3);
  });
});

test('`stop` reroutes a flow sooner than `kill` does, whatever the seed', async () => {
  const doors = `{ nets: [home, north, south, far], hosts: { here: { net: home }, there: { net: far, gateway: inside } }, gateways: {
    gate: { nets: [home, north, south] }, x1: { nets: [north, far], system: 2 }, x2: { nets: [south, far], system: 2 }, inside: { nets: [far], system: 2 } } }`;
  for (let seed = 1; seed <= 10; seed++) {
    const outage = async (how) => {
      const steps = [
        'down: { node: x2, net: south }, for: 3s',
        'wait: 12s',
        'expect: { route: { from: gate, to: far, via: x1 } }, within: 0s',
      ];
      const flow = [
        'send: { from: here, to: there, interval: 10ms }, as: f',
        `wait: ${seed * 70}ms`,
        `${how}: x1`,
        'expect: { flow: { name: f } }',
      ];
      return (await pass([...steps, ...flow, 'wait: 5s', 'expect: { flow: { name: f } }'], doors, seed)).last
        .observed.outageMs;
    };
    expect(await outage('stop')).toBeLessThan(30);
    expect(await outage('kill')).toBeGreaterThan(1000);
  }
});
