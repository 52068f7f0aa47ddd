import { Imp } from '../../../node/link/imp';
import { Link } from '../../../node/link/link';
import { NOT_URGENT, URGENT } from '../../../node/link/queue';
import { toAddress } from '../../../node/wire/address';
import { NO_FAULTS, NO_IMPAIRMENT } from '../../../node/wire/command';
import { pass, simulate, topologyOf } from '../../support/sim';

const [OWN, B, C] = ['10.0.0.1', '10.0.0.2', '10.0.0.3'].map(toAddress);

function impOf(net) {
  const stations = { '10.0.0.1': 'a', '10.0.0.2': 'b', '10.0.0.3': 'c' };
  const config = { net: 'arpa', address: '10.0.0.1', mtu: 1000, type: 'arpanet', stations, ...net };
  const clock = { nowMs: 0 };
  const imp = new Imp(
    config,
    new Link(
      config,
      () => true,
      () => 0.5,
      clock,
    ),
    clock,
  );
  imp.setFaults(NO_FAULTS);
  /** Offers that many datagrams of 100 bytes, and returns how many are accepted. */
  const offer = (count, to = B, queuing = NOT_URGENT) =>
    Array.from({ length: count }, () => imp.transmit(to, Buffer.alloc(100), queuing)).filter(
      (outcome) => outcome === 'sent',
    ).length;
  return { imp, clock, offer };
}

const impairment = (values) => ({ ...NO_IMPAIRMENT, address: OWN, ...values });

describe('flow control', () => {
  test('8 messages to each destination are outstanding for a round trip', () => {
    const { imp, clock, offer } = impOf({ delayMs: 50 });
    expect([offer(20), offer(20, C)]).toEqual([8, 8]);
    clock.nowMs = 99;
    expect(imp.transmit(B, Buffer.alloc(20), NOT_URGENT)).toBe('refused');
    expect(imp.transmit(B, Buffer.alloc(1001), NOT_URGENT)).toBe('too-big');
    clock.nowMs = 100;
    expect(offer(20)).toBe(8);
  });

  test('at a rate, each transmission makes room for one more', () => {
    const { clock, offer } = impOf({ bitsPerSecond: 8000 });
    expect(offer(20)).toBe(8);
    clock.nowMs = 350;
    expect(offer(20)).toBe(3);
  });

  test('urgent messages and later fragments pass, and only the fragments take room', () => {
    const { offer } = impOf({ delayMs: 50 });
    const later = { isLaterFragment: true };
    expect([offer(20, B, URGENT), offer(3, B, later), offer(20)]).toEqual([20, 3, 5]);
    expect([offer(2, B, URGENT), offer(2, B, later)]).toEqual([2, 2]);
  });

  test('the impairment of one peer slows only that peer', () => {
    const { imp, clock, offer } = impOf({});
    imp.setFaults({
      ...NO_FAULTS,
      peerImpairments: [impairment({ peer: B, bitsPerSecond: 8000, delayMs: 50 })],
    });
    expect([offer(20), offer(20, C)]).toEqual([8, 20]);
    clock.nowMs = 250;
    expect(offer(20)).toBe(2);
  });

  test('a net without a delay refuses only while an impairment slows it', () => {
    const { imp, clock, offer } = impOf({});
    expect([offer(20), imp.isClear(B)]).toEqual([20, true]);
    imp.setFaults({ ...NO_FAULTS, impairments: [impairment({ delayMs: 30 })] });
    expect([offer(20), imp.isClear(B)]).toEqual([8, false]);
    clock.nowMs = 30;
    expect(offer(20)).toBe(8);
    imp.setFaults(NO_FAULTS);
    expect([offer(20), imp.isClear(B)]).toEqual([20, true]);
  });
});

test('the fast path does not send to a dead station', () => {
  const { imp } = impOf({ unstarted: ['10.0.0.2'] });
  expect([imp.isClear(B), imp.isClear(C)]).toEqual([false, true]);
});

const catenet = ({ protocol = 'ggp', arpa = 'type: arpanet', spare = '' } = {}) =>
  `{ defaults: { protocol: ${protocol} }, nets: { west: {}, arpa: { ${arpa} } }, gateways: { g: { nets: [west, arpa] }, ${spare} },
     hosts: { h1: { net: west }, h2: { net: arpa }, h3: { net: arpa } } }`;
const CONVERGED = 'expect: { converged: true }';
const SEND = ['send: { from: h1, to: h2, count: 20, interval: 10ms }', 'wait: 1s'];
const counter = (node, name, is) => `expect: { counter: { node: ${node}, name: ${name}, is: ${is} } }`;
const CONSERVED = 'expect: { conserved: true }';

describe('dead stations', () => {
  test.each([
    ['ggp', 'icmp'],
    ['srip', 'icmp'],
    ['ien109', 'ggp'],
    ['ien196', 'ggp'],
    ['ien30', 'ggp'],
  ])('under %s, a killed host draws host unreachable by %s', (protocol, format) =>
    pass(
      [
        CONVERGED,
        'kill: h2',
        ...SEND,
        counter('g', 'dropped.hostUnreachable', 20),
        counter('g', 'if.arpa.toHosts', 0),
        counter('h1', `${format}.hostUnreachable`, 20),
        CONSERVED,
      ],
      catenet({ protocol }),
    ),
  );

  test.each([
    [['stop: h2'], 20],
    [['down: { net: arpa, node: h2 }'], 20],
    [['kill: h2', 'restart: g', CONVERGED], 20],
    [['kill: h2', 'heal: all'], 0],
    [['kill: h3'], 0],
    [['pause: h2'], 0],
    [['cut: { net: arpa, node: h2 }'], 0],
    [['kill: h2', 'cut: { net: arpa, node: g, peer: h2 }'], 0],
  ])('after %j, %i datagrams are reported', (faults, reported) =>
    pass([CONVERGED, ...faults, ...SEND, counter('g', 'dropped.hostUnreachable', reported)], catenet()),
  );

  test('a plain net reports nothing', () =>
    pass(
      [CONVERGED, 'kill: h2', ...SEND, counter('g', 'if.arpa.toHosts', 20)],
      catenet({ arpa: 'type: plain' }),
    ));

  test('a gateway with "start: false" is dead until it starts', () => {
    const send = ['send: { from: h1, to: k, count: 20, interval: 10ms }', 'wait: 1s'];
    return pass(
      [
        CONVERGED,
        ...send,
        'start: k',
        'expect: { ping: { from: h1, to: k } }',
        ...send,
        counter('g', 'dropped.hostUnreachable', 20),
      ],
      catenet({ spare: 'k: { nets: [arpa], start: false }' }),
    );
  });

  test("a host counts its own datagrams as unsent, and the flow's verdict as lost", () =>
    pass(
      [
        'kill: h2',
        'send: { from: h3, to: h2, count: 5 }, as: f',
        'expect: { flow: { name: f, loss: 100% } }',
        counter('h3', 'unsent', 5),
      ],
      catenet(),
    ));
});

test('a gateway drops what flow control refuses, and those datagrams do not arrive', () =>
  pass(
    [
      CONVERGED,
      'send: { from: h1, to: h2, count: 2000, interval: 1ms }, as: f',
      'expect: { flow: { name: f, received: 8 } }',
      counter('g', 'if.arpa.droppedFlow', 1992),
      CONSERVED,
    ],
    catenet({ arpa: 'type: arpanet, delay: 2s' }),
  ));

test('the probes of "delivered" stay within flow control', () => {
  const hosts = Array.from({ length: 16 }, (_, n) => `h${n}: { net: ${n % 2 ? 'west' : 'east'} }`);
  return pass(
    [
      CONVERGED,
      'expect: { delivered: true }',
      counter('g1', 'if.arpa.droppedFlow', 0),
      counter('g2', 'if.arpa.droppedFlow', 0),
    ],
    `{ nets: { west: {}, arpa: { type: arpanet, delay: 20ms }, east: {} },
       gateways: { g1: { nets: [west, arpa] }, g2: { nets: [arpa, east] } }, hosts: { ${hosts.join(', ')} } }`,
  );
});

test.each([
  ['cut: { net: x }', 'type: arpanet'],
  ['kill: g3', 'type: arpanet'],
  ['cut: { net: x }', 'rate: 1mbit, queue: 8'],
])('after "%s", small batches (%s) give routing no extra time for "delivered"', async (fault, slow) => {
  const hosts = Array.from({ length: 8 }, (_, n) => `h${n}: { net: ${n % 2 ? 'w' : 'e'} }`);
  const topology = `{ nets: { w: {}, a: { ${slow}, delay: 100ms }, e: {}, x: {}, y: {}, v: {}, u: {}, z: {} },
    gateways: { g1: { nets: [w, a] }, g2: { nets: [a, e, x, y] }, g3: { nets: [x, u] }, g4: { nets: [y, v] },
      g5: { nets: [v, u] }, g6: { nets: [u, z] } },
    hosts: { ${hosts.join(', ')}, last: { net: z } } }`;
  const steps = (within) => [CONVERGED, 'wait: 2s', fault, `expect: { delivered: true }, within: ${within}`];
  expect((await simulate(steps('100ms'), topology)).last).toMatchObject({
    passed: false,
    seen: expect.stringMatching(/last/),
  });
  await pass(steps('3s'), topology);
});

test('an unknown type is an error with a suggestion', () => {
  expect(() => topologyOf(catenet({ arpa: 'type: arpnet' }))).toThrow(
    /t\.yaml:1:\d+: .*unknown type of net "arpnet".*"arpanet"/,
  );
});
