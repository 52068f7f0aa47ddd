// The rules for non-routing neighbors, under every generation.
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { LINK_STATE } from '../../support/files';
import { pass, topologyOf } from '../../support/sim';

const CONVERGED = 'expect: { converged: true }';
const route = (from, to, distance, via) =>
  `expect: { route: { from: ${from}, to: ${to}, distance: ${distance}, via: ${via} } }`;
const none = (from, to) => `expect: { unreachable: { from: ${from}, to: ${to} } }`;
const steady = (step) => ['wait: 4s', `${step}, holds: 1s`];

/** Figures 2, 3 and 5. */
const figure = (protocol, rule, ofC = '') =>
  `{ defaults: { protocol: ${JSON.stringify(protocol)}${rule ? `, nonRouting: ${rule}` : ''} }, nets: [net1, net2, net3, net4],
    gateways: { a: { nets: [net2, net4] }, b: { nets: [net1, net2], protocol: static }, c: { nets: [net2, net3], ${ofC} } } }`;

test.each([
  ['actual', { 1: 0, 2: 0, 3: 1, 4: 1 }],
  ['tailored', { 1: 0, 2: 0, 3: 1 }],
  ['two-stage', { 1: 0, 2: 0, 3: 1 }],
  ['only-route', { 1: 0 }],
  ['redundant', { 1: 0, 2: 0 }],
  ['backup', { 1: 0, 2: 0 }],
])("under %s, a's row for b is that of the figures", (rule, row) => {
  const topology = topologyOf(figure('ggp', rule));
  const [{ nets }] = nodeConfig(topology, topology.nodes.get('a')).nonRouting;
  expect(Object.fromEntries(nets.map(([net, distance]) => [parseInt(net), distance]))).toEqual(row);
});

test('each protocol has its own rule by default', () => {
  const protocols = ['ggp', 'ien109', 'ien30', 'ien196', 'srip'];
  expect(protocols.map((protocol) => topologyOf(figure(protocol)).gateways.get('a').nonRouting)).toEqual([
    'redundant',
    'two-stage',
    'two-stage',
    'only-route',
    'only-route',
  ]);
});

describe.each(['ggp', 'ien109', 'ien30', 'ien196'])('%s', (protocol) => {
  test("actual: a gateway's own lost net seems to lie behind the non-routing gateway", () =>
    pass(
      [CONVERGED, 'down: { node: a, net: net4 }', ...steady(route('a', 'net4', 2, 'b'))],
      figure(protocol, 'actual'),
    ));

  test("tailored: a gateway's own lost net is unreachable, but a neighbor's lost net still gets a false route", () =>
    pass(
      [
        'wait: 4s',
        'down: { node: c, net: net3 }',
        ...steady(route('a', 'net3', 2, 'b')),
        'heal: all',
        'kill: c',
        'down: { node: a, net: net4 }',
        ...steady(none('a', 'net4')),
      ],
      figure(protocol, 'tailored'),
    ));

  test('two-stage: a routing neighbor that advertises the net is preferred, though it is farther', () =>
    pass(
      [...steady(route('a', 'net1', 2, 'c')), 'kill: c', route('a', 'net1', 1, 'b')],
      figure(protocol, 'two-stage', 'nonRouting: only-route'),
    ));

  test('only-route: there is no detour and no loop', () =>
    pass(
      [
        ...steady(route('a', 'net1', 1, 'b')),
        'down: { node: c, net: net3 }',
        ...steady(none('a', 'net3')),
        CONVERGED,
      ],
      figure(protocol, 'only-route'),
    ));

  test.each([
    ['redundant', route('edge', 'net2', 1, 'backup'), 10],
    ['backup', route('edge', 'net2', 2, 'r13'), 0],
  ])('%s: a shortcut beside a longer way through routing gateways', (rule, chosen, forwarded) =>
    pass(
      [
        ...steady(chosen),
        CONVERGED,
        'send: { from: h, to: far, count: 10, interval: 10ms }, as: f',
        'expect: { flow: { name: f, received: 10 } }',
        `expect: { counter: { node: backup, name: forwarded, is: ${forwarded} } }, within: 0s`,
      ],
      `{ defaults: { protocol: ${protocol}, nonRouting: ${rule} }, nets: [home, net1, net2, net3],
        hosts: { h: { net: home }, far: { net: net2, gateway: r32 } },
        gateways: { edge: { nets: [home, net1] }, backup: { nets: [net1, net2], protocol: static },
          r13: { nets: [net1, net3] }, r32: { nets: [net3, net2] } } }`,
    ),
  );

  test.each([
    ['redundant', route('a', 'far', 1, 'backup')],
    ['backup', route('a', 'far', 1, 'backup')],
    ['only-route', none('a', 'far')],
  ])('%s: what becomes of a backup when the routing gateway dies', (rule, after) =>
    pass(
      [
        CONVERGED,
        'send: { from: a, to: h, count: 9, interval: 1ms }, as: f',
        'expect: { flow: { name: f, received: 9 } }',
        'expect: { counter: { node: backup, name: forwarded, is: 0 } }',
        'kill: r',
        ...steady(after),
        CONVERGED,
      ],
      `{ defaults: { protocol: ${protocol}, nonRouting: ${rule} }, nets: [lan, far], hosts: { h: { net: far } },
        gateways: { backup: { nets: [lan, far], protocol: static }, a: { nets: [lan] }, r: { nets: [lan, far] } } }`,
    ),
  );
});

test.each(['srip', LINK_STATE])('%s passes on a route through a non-routing gateway', (protocol) =>
  pass(
    [route('far', 'net1', 2, 'near'), CONVERGED, 'expect: { ping: { from: far, to: 1.0.0.1 } }'],
    `{ defaults: { protocol: ${JSON.stringify(protocol)} }, nets: [net1, net2, net3],
      gateways: { b: { nets: [net1, net2], protocol: static }, near: { nets: [net2, net3] }, far: { nets: [net3] } } }`,
  ),
);

test('four generations share one catenet as four systems', () =>
  pass(
    [`${CONVERGED}, within: 30s`, 'expect: { ping: { from: a, to: 5.0.0.1 } }'],
    `{ nets: [n1, n2, n3, n4, n5], gateways: { a: { nets: [n1, n2], system: 1 }, b: { nets: [n2, n3], system: 2, protocol: ien109 },
      c: { nets: [n3, n4], system: 3, protocol: ien30 }, d: { nets: [n4, n5], system: 4, protocol: ien196 } } }`,
  ));

test.each([
  ['ggp', 0],
  ['ien109', 1],
])('under %s, a host gets %d redirects to a non-routing gateway', (protocol, count) =>
  pass(
    [
      CONVERGED,
      'wait: 1s',
      'expect: { ping: { from: h, to: k } }',
      `expect: { icmp: { at: h, type: redirect, is: ${count} } }`,
    ],
    `{ defaults: { protocol: ${protocol} }, nets: [a, b], hosts: { h: { net: a }, k: { net: b } },
      gateways: { g: { nets: [a] }, s: { nets: [a, b], protocol: static } } }`,
  ),
);

test('two-stage gives a note where a route can be advertised back, and not in a line', () => {
  const behind = (rest) =>
    topologyOf(`{ defaults: { protocol: ien109 }, nets: [far, edge, lan, back],
      gateways: { s: { nets: [far, edge], protocol: static }, a: { nets: [edge, lan] }, ${rest} } }`).notes
      .length;
  const shapes = [
    'b: { nets: [lan] }',
    'b: { nets: [edge] }',
    'b: { nets: [lan, back] }, c: { nets: [lan, back] }',
  ];
  expect(shapes.map(behind)).toEqual([0, 1, 1]);
});

describe('a net two gateways beyond a non-routing neighbor', () => {
  test.each([
    ['protocol: ggp', 1],
    ['nonRouting: backup', 1],
    ['nonRouting: only-route', 1],
    ['nonRouting: actual', 2],
    ['protocol: ien109', 2],
    ['protocol: ien196, nonRouting: backup', 2],
    ['protocol: srip', 2],
  ])('with %s is at distance %d', (defaults, distance) =>
    pass(
      [route('edge', 'c', distance, 's1'), CONVERGED, 'expect: { ping: { from: edge, to: 3.0.0.1 } }'],
      `{ defaults: { ${defaults} }, nets: [a, b, c], gateways: { edge: { nets: [a] },
        s1: { nets: [a, b], protocol: static }, s2: { nets: [b, c], protocol: static } } }`,
    ),
  );

  test('under ggp is not behind another neighbor that only hands datagrams on', () =>
    pass(
      steady(route('edge', 'c', 1, 's1')),
      `{ nets: [a, b, c, side], gateways: { bystander: { nets: [a, side], protocol: static }, edge: { nets: [a] },
        s1: { nets: [a, b], protocol: static }, s2: { nets: [b, c], protocol: static } } }`,
    ));

  test('under ggp does not draw two regions into a loop through each other', () =>
    pass(
      [...steady(route('a', 'far', 1, 'fromA')), 'expect: { noLoops: true }', 'expect: { delivered: true }'],
      `{ nets: [lanA, lanB, far], gateways: {
        toB: { nets: [lanA, lanB], protocol: static, neighbors: [b] },
        toA: { nets: [lanA, lanB], protocol: static, neighbors: [a] },
        a: { nets: [lanA], neighbors: [toB, fromA] }, b: { nets: [lanB], neighbors: [toA, fromB] },
        fromA: { nets: [lanA, far], protocol: static }, fromB: { nets: [lanB, far], protocol: static } } }`,
    ));
});

test.each([
  ['ggp', 2, false],
  ['ggp', 3, true],
  ['ien196', 3, false],
  ['ien196', 4, true],
])('under %s, a backup beside %d routing hops is kept, with a note: %s', async (protocol, hops, isKept) => {
  const chain = Array.from({ length: hops }, (_, at) => `r${at}: { nets: [n${at}, n${at + 1}] }`);
  const nets = Array.from({ length: hops + 1 }, (_, at) => `n${at}`);
  const topology = `{ defaults: { protocol: ${protocol}, nonRouting: backup }, nets: [edge, ${nets}], gateways: {
    a: { nets: [edge, n0] }, s: { nets: [edge, n${hops}], protocol: static, neighbors: [a] }, ${chain} } }`;
  const notes = topologyOf(topology).notes.filter((note) => note.includes('"a" may never leave "s"'));
  expect(notes).toHaveLength(Number(isKept));
  await pass(steady(isKept ? route('a', `n${hops}`, 1, 's') : route('a', `n${hops}`, hops, 'r0')), topology);
});

describe.each(['backup', 'two-stage'])('%s, where updates are not tailored', (rule) => {
  const topology = `{ defaults: { protocol: ien30, holdDown: 0s, nonRouting: ${rule}, infinity: 10 },
    nets: [home, ab, bc, cd, far], gateways: { a: { nets: [home, ab] }, s: { nets: [home, far], protocol: static },
      b: { nets: [ab, bc] }, c: { nets: [bc, cd] }, d: { nets: [cd, far] } } }`;

  test.each([1, 2, 3, 4, 5, 6])('has converged only when the long routing path is in use (seed %d)', (seed) =>
    pass(
      [
        'kill: d',
        'wait: 5s',
        'start: d',
        CONVERGED,
        'expect: { route: { from: a, to: far, distance: 3, via: b } }, within: 0s',
      ],
      topology,
      seed,
    ),
  );

  test('has no note that the non-routing gateway may stay in use', () =>
    expect(topologyOf(topology).notes.filter((note) => note.includes('may never leave'))).toEqual([]));
});
