// The conformance table measures each fault by its effect on traffic. The same table runs on the simulator,
// on netns, and in containers with the `link` and `netem` injectors.

/**
 * The gateways have no neighbors, so no routing traffic between them disturbs the measurements. Only gateway
 * a declares an interface down quickly, so any loss at b and c is caused directly by the fault. A datagram
 * counts as lost only when the slow net's queue could have drained twice, so a longer queue slows every lossy row.
 */
export const TOPOLOGY = `{ defaults: { timers: { echo: 400ms, down: 64/64 } },
  nets: { lan: { number: 10, mtu: 100 }, slow: { number: 11, delay: 100ms, rate: 16kbit, queue: 20, mtu: 100 } },
  gateways: {
  a: { nets: { lan: 10.0.0.1, slow: 11.0.0.1 }, neighbors: [], timers: { down: 3/4 } },
  b: { nets: { lan: 10.0.0.2, slow: 11.0.0.2 }, neighbors: [] },
  c: { nets: { lan: 10.0.0.3 }, neighbors: [] } } }`;
const ADDRESS = { a: '10.0.0.1', b: '10.0.0.2', c: '10.0.0.3', slowB: '11.0.0.2' };

const between = (value, least, most) => {
  expect(value).toBeGreaterThanOrEqual(least);
  expect(value).toBeLessThanOrEqual(most);
};

/**
 * Checks that `count` is plausible for `of` trials with probability `chance`. A correct implementation fails
 * this check less than once in a million runs. A count of zero always fails it.
 */
function isShare(count, of, chance) {
  const spread = 5.5 * Math.sqrt(of * chance * (1 - chance)) + 3;
  between(count, Math.max(1, of * chance - spread), Math.min(of - 1, of * chance + spread));
}
const lost = ({ sent, received }) => sent - received;

/**
 * Returns the rows, each as [name, steps, check]. `perSecond` is the highest datagram rate that a row uses.
 * Machine noise can only make a round trip longer, so echoes are repeated until they are at most `slackMs`
 * late, and none of them may be early.
 */
export function table(perSecond, slackMs) {
  const takes = ({ rttMs }, ms) => expect(rttMs.min).toBeGreaterThanOrEqual(ms - 1);
  // Even at a low `perSecond`, the heaviest row must queue more than netem's default limit of 1,000.
  const seconds = Math.ceil(1500 / perSecond);
  let flows = 0;
  const send = (from, to, count, more = `interval: ${Math.max(1000 / perSecond, 0.1)}ms`) =>
    `send: { from: ${from}, to: ${ADDRESS[to]}, count: ${count}, ${more} }, as: f${++flows}`;
  // These steps only measure. The row's check function decides whether the row passes.
  const tally = (back = 0) => `expect: { flow: { name: f${flows - back}, received: ">= 0" } }`;
  const flow = (...args) => [send(...args), tally()];
  const lostPing = (from, to) =>
    `expect: { ping: { from: ${from}, to: ${ADDRESS[to]}, interval: 10ms, loss: "<= 100%" } }, within: 0s`;
  const ping = (from, to, meanMs, more = 'count: 1') =>
    `expect: { ping: { from: ${from}, to: ${ADDRESS[to]}, rtt: "<= ${meanMs + slackMs}ms", ${more} } }, within: 30s`;
  const counted = (node, name, since) =>
    `expect: { counter: { node: ${node}, name: ${name}, is: ">= 0", since: ${since} } }`;
  const impair = (values) => `impair: { net: lan, node: a, ${values} }`;
  /** Ten datagrams each way between each pair: a to b, b to a, a to c, c to a, b to c. */
  const allWays = () => [
    ...['ab', 'ba', 'ac', 'ca', 'bc'].map(([from, to]) => send(from, to, 10)),
    ...[4, 3, 2, 1, 0].map(tally),
  ];
  const arrive =
    (...counts) =>
    (...seen) =>
      expect(seen.map(({ received }) => received)).toEqual(counts);
  const lossRow = (percent, count) => [
    `loss ${percent}%`,
    [impair(`loss: ${percent}%`), ...flow('a', 'b', count)],
    (seen) => isShare(lost(seen), count, percent / 100),
  ];
  const probed = (kind) => `expect: { ${kind}: { from: a, to: lan } }`;

  return [
    [
      'no fault',
      [ping('a', 'b', 0), ...flow('a', 'b', 1000)],
      (echoes, seen) => {
        takes(echoes, 0);
        expect(seen).toMatchObject({ received: 1000, duplicated: 0, reordered: 0 });
      },
    ],
    [
      'delay on a net, once each way',
      ['impair: { net: lan, delay: 100ms }', ping('a', 'b', 200)],
      (seen) => takes(seen, 200),
    ],
    [
      'delay on what one node sends',
      [impair('delay: 150ms'), ping('a', 'b', 150), ping('b', 'c', 0)],
      (delayed, spared) => [takes(delayed, 150), takes(spared, 0)],
    ],
    ['a long delay', [impair('delay: 1s'), ping('a', 'b', 1000)], (seen) => takes(seen, 1000)],
    [
      'jitter alone, of which half would be below zero',
      [impair('jitter: 400ms'), ping('a', 'b', 200, 'count: 60, interval: 10ms')],
      ({ rttMs }) => [between(rttMs.min, 0, slackMs), between(rttMs.max, 200, 700)],
    ],
    [
      'jitter',
      [impair('delay: 400ms, jitter: 300ms'), ping('a', 'b', 450, 'count: 100, interval: 10ms')],
      ({ received, rttMs }) => {
        expect(received).toBe(100);
        between(rttMs.min, 99, 300);
        expect(rttMs.mean).toBeGreaterThan(300);
        expect(rttMs.max).toBeGreaterThan(600);
      },
    ],
    // So few datagrams are lost that this row can only distinguish 0.1% from 0% and from 0.3%.
    lossRow(0.1, 15_000),
    lossRow(5, 2000),
    lossRow(50, 1000),
    [
      "loss 100%, which does not affect the node's probes or what it receives",
      [impair('loss: 100%'), ...allWays(), `${probed('route')}, holds: 1s`],
      (...seen) => arrive(0, 10, 0, 10, 10)(...seen.slice(0, 5)),
    ],
    [
      'corruption: of 50 bytes, 20 are the IP header',
      [
        `${impair('corrupt: 30%')}, as: noise`,
        ...flow('a', 'b', 2000, `size: 30, interval: ${1000 / perSecond}ms`),
        counted('b', 'if.lan.ipErrors', 'noise'),
        counted('b', 'dropped.malformed', 'noise'),
      ],
      (seen, header, data) => {
        isShare(header.value, 2000, 0.3 * 0.4);
        isShare(data.value, 2000, 0.3 * 0.6);
        expect(header.value + data.value).toBe(lost(seen));
      },
    ],
    [
      'duplication',
      [impair('duplicate: 20%'), ...flow('a', 'b', 1000)],
      (seen) => [expect(seen.received).toBe(1000), isShare(seen.duplicated, 1000, 0.2)],
    ],
    [
      'reordering: a quarter skip the delay, and the others come after one of them',
      [impair('delay: 500ms, reorder: 25%'), ...flow('a', 'b', 2000)],
      (seen) => [expect(seen.received).toBe(2000), isShare(seen.reordered, 2000, 0.75)],
    ],
    [
      'a cut of the whole net',
      ['cut: { net: lan }', ...flow('b', 'c', 10), probed('unreachable')],
      (seen) => arrive(0)(seen),
    ],
    [
      'a cut from one peer, outward',
      ['cut: { net: lan, node: a, peer: c, direction: out }', ...allWays()],
      arrive(10, 10, 0, 10, 10),
    ],
    ['queue limit', [impair('delay: 1s, limit: 20'), ...flow('a', 'b', 60, 'interval: 0.1ms')], arrive(20)],
    ['a cut inward', ['cut: { net: lan, node: c, direction: in }', ...allWays()], arrive(10, 10, 0, 10, 0)],
    [
      'a cut outward',
      ['cut: { net: lan, node: c, direction: out }', ...allWays()],
      arrive(10, 10, 10, 0, 10),
    ],
    ['a cut from one peer', ['cut: { net: lan, node: a, peer: b }', ...allWays()], arrive(0, 0, 10, 10, 10)],
    [
      'a cut from one peer, inward',
      ['cut: { net: lan, node: a, peer: c, direction: in }', ...allWays()],
      arrive(10, 10, 10, 0, 10),
    ],
    ['a partition', ['partition: [[a], [c]]', ...allWays()], arrive(10, 10, 0, 0, 10)],
    [
      "a cut attachment fails the gateway's probes",
      ['cut: { net: lan, node: a }', probed('unreachable'), ...flow('b', 'a', 10)],
      (_, seen) => arrive(0)(seen),
    ],
    [
      'an interface that is down is known at once',
      ['down: { net: lan, node: a }', `${probed('unreachable')}, within: 0s`, ...flow('b', 'a', 10)],
      (_, seen) => arrive(0)(seen),
    ],
    [
      'a flap',
      [
        // Where tc starts slowly, each of the flap's four changes can be half a second late. The flow must
        // last longer than all four.
        send('a', 'b', 350, 'interval: 20ms'),
        'flap: { net: lan, node: b, peer: a, down: 1s, up: 1s, times: 2 }',
        tally(),
        ...flow('a', 'b', 110, 'interval: 20ms'),
      ],
      (seen, after) => [
        between(lost(seen), 50, 200),
        between(seen.outageMs, 500, lost(seen) * 20 - 1),
        arrive(110)(after),
      ],
    ],
    [
      'a paused node loses the datagrams that arrive, and keeps its earlier counts',
      [
        ...flow('a', 'b', 10),
        'pause: b, as: nap',
        ...flow('a', 'b', 200),
        'resume: b',
        tally(),
        tally(1),
        ...flow('a', 'b', 10),
      ],
      arrive(10, 0, 0, 10, 10),
    ],
    [
      'two delays add, and healing one leaves the other',
      [
        `${impair('delay: 200ms')}, as: first`,
        impair('delay: 100ms'),
        ping('a', 'b', 300),
        'heal: first',
        ping('a', 'b', 100),
      ],
      (both, one) => [takes(both, 300), takes(one, 100)],
    ],
    [
      'two losses are independent',
      ['impair: { net: lan, loss: 50% }', impair('loss: 50%'), ...flow('a', 'b', 1000)],
      (seen) => isShare(lost(seen), 1000, 0.75),
    ],
    [
      'an impairment of one peer spares the others, and the way back',
      [impair('peer: b, loss: 100%'), ...allWays()],
      arrive(0, 10, 10, 10, 10),
    ],
    [
      "a peer's losses and the interface's are independent, and a datagram is duplicated only once",
      [
        impair('loss: 20%, duplicate: 100%'),
        impair('peer: b, loss: 50%, duplicate: 100%'),
        impair('peer: b, loss: 50%'),
        ...flow('a', 'b', 500),
        ...flow('a', 'c', 200),
      ],
      (toB, toC) => {
        isShare(lost(toB), 500, 0.8);
        isShare(lost(toC), 200, 0.2);
        expect([toB.duplicated, toC.duplicated]).toEqual([toB.received, toC.received]);
      },
    ],
    [
      "a peer's delay adds to the interface's, and stays when that is healed",
      [
        `${impair('delay: 100ms')}, as: shared`,
        impair('peer: b, delay: 200ms'),
        ping('a', 'b', 300),
        ping('a', 'c', 100),
        'heal: shared',
        ping('a', 'b', 200),
      ],
      (both, other, own) => [takes(both, 300), takes(other, 100), takes(own, 200)],
    ],
    [
      'duplication does not undo loss',
      [impair('loss: 50%'), impair('duplicate: 100%'), ...flow('a', 'b', 1000)],
      (seen) => [isShare(lost(seen), 1000, 0.5), expect(seen.duplicated).toBe(seen.received)],
    ],
    [
      'a cut over an impairment',
      [
        impair('delay: 100ms'),
        'cut: { net: lan, node: a, peer: b }, as: over',
        lostPing('a', 'b'),
        'heal: over',
        ping('a', 'b', 100),
      ],
      (cut, healed) => [arrive(0)(cut), takes(healed, 100)],
    ],
    [
      'a healed rate is not kept under the delay that remains',
      [impair('delay: 100ms'), `${impair('rate: 2240bit')}, as: narrow`, 'heal: narrow', ping('a', 'b', 100)],
      (seen) => takes(seen, 100),
    ],
    [
      "a fault's delay adds to the net's own delay and rate",
      [
        ping('a', 'slowB', 300, 'count: 1, size: 72'),
        'impair: { net: slow, node: a, delay: 100ms }',
        ping('a', 'slowB', 400, 'count: 1, size: 72'),
      ],
      (own, impaired) => [takes(own, 300), takes(impaired, 400)],
    ],
    [
      'an impairment of zero has no effect, and does not cancel another',
      [
        impair('delay: 100ms'),
        impair('delay: 0ms, jitter: 0ms, loss: 0%, corrupt: 0%, duplicate: 0%, reorder: 0%, rate: 0bit'),
        ping('a', 'b', 100),
        ...flow('a', 'b', 1000),
      ],
      (echoes, seen) => [takes(echoes, 100), expect(seen).toMatchObject({ received: 1000, duplicated: 0 })],
    ],
    [
      'healing a delay does not lose the delayed datagrams',
      [`${impair('delay: 1s')}, as: long`, send('a', 'b', 50), 'wait: 200ms', 'heal: long', tally()],
      arrive(50),
    ],
    [
      `${perSecond} datagrams a second under ${seconds} s of delay, with none lost`,
      [impair(`delay: ${seconds}s`), ...flow('a', 'b', 2 * seconds * perSecond)],
      (seen) => expect(seen).toMatchObject({ received: 2 * seconds * perSecond, duplicated: 0 }),
    ],
    [
      'a restarted node gets its faults back, but not one healed while it was dead',
      [
        'impair: { net: lan, node: c, delay: 150ms }',
        'cut: { net: lan, node: c, peer: b }',
        'impair: { net: lan, node: c, loss: 100% }, as: gone',
        'kill: c',
        'heal: gone',
        'start: c',
        'expect: { route: { from: c, to: lan } }',
        ping('c', 'a', 150),
        lostPing('c', 'b'),
      ],
      (_, delayed, cut) => [takes(delayed, 150), arrive(0)(cut)],
    ],
    [
      'rate counts each byte of the IP datagram and no other, and adds to a delay',
      [
        impair('rate: 1120bit, delay: 100ms'),
        ping('a', 'b', 300, 'count: 1, size: 0'),
        ping('a', 'b', 500, 'count: 1, size: 28'),
      ],
      (small, large) => [takes(small, 300), takes(large, 500)],
    ],
    [
      'a rate queues, up to its limit',
      [
        impair('rate: 448bit, limit: 3'),
        ping('a', 'b', 1000, 'count: 3, size: 0, interval: 1ms'),
        ...flow('a', 'b', 20, 'size: 8, interval: 0.1ms'),
      ],
      ({ rttMs }, seen) => [
        takes({ rttMs }, 500),
        between(rttMs.max, 1250, 1500 + 3 * slackMs),
        arrive(3)(seen),
      ],
    ],
    [
      'after all faults are healed, nothing is lost or delayed',
      [ping('a', 'b', 0), ...allWays()],
      (echoes, ...seen) => [takes(echoes, 0), arrive(10, 10, 10, 10, 10)(...seen)],
    ],
  ];
}
