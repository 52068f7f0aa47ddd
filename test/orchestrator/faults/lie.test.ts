import { NameDirectory } from '../../../node/management/directory';
import { NO_FAULTS } from '../../../node/wire/command';
import { selectNames } from '../../../orchestrator/app/explore/options';
import { ALL_FAULTS, FAULT_CHOICES } from '../../../orchestrator/explore/choices';
import { readFaultArguments } from '../../../orchestrator/faults/command-line';
import { net } from '../../support/bench';
import { LINK_STATE, scenarioText } from '../../support/files';
import { benchOf, lines, N1 } from '../../support/generations';
import { pass, scenarioOf, simulate } from '../../support/sim';

/** A line. The liar is at one end, and the net `far` at the other. */
const line = (protocol, liar = '') => `{ defaults: { protocol: ${JSON.stringify(protocol)}, infinity: 12 },
  nets: [la, ab, bc, far], hosts: { h: { net: ab, gateway: a }, there: { net: far } },
  gateways: { liar: { nets: [la], ${liar} }, a: { nets: [la, ab] }, b: { nets: [ab, bc] }, c: { nets: [bc, far] } } }`;
const route = (from, to, distance, via) =>
  `expect: { route: { from: ${from}, to: ${to}, distance: ${distance}, via: ${via} } }`;
const CONVERGED = 'expect: { converged: true }, stays: 1s';
const LIE = 'lie: { node: liar, distance: 0 }, as: boast';

describe.each(['ggp', 'ien30', 'ien109', 'ien196', 'srip'])('under %s', (protocol) => {
  test('a lie is believed, lasts through a restart, and is forgotten when it is healed', () => {
    const believed = route('a', 'far', 1, 'liar');
    const restart = ['kill: liar', route('a', 'far', 2, 'b'), 'start: liar'];
    return pass(
      [CONVERGED, LIE, believed, `${believed}, holds: 2s`, ...restart, believed, 'heal: boast', CONVERGED],
      line(protocol),
    );
  });

  test('a claim of infinity hides only the nets that it names', () =>
    pass(
      [
        CONVERGED,
        'lie: { node: b, distance: 12, nets: [far] }',
        'expect: { unreachable: { from: a, to: far } }, stays: 1s',
        `${route('a', 'bc', 1, 'b')}, holds: 1s`,
        `${route('b', 'far', 1, 'c')}, holds: 1s`,
      ],
      line(protocol),
    ));
});

test.each([
  ['ien30', '01 00 .. .. 05 02 00 7f 7f 02'],
  ['ggp', '0c 00 .. .. 01 02 00 01 02 02 02 01 05'],
])('the bytes of a false update under %s', (protocol, bytes) => {
  const bench = benchOf(protocol).at(45_000);
  bench.take();
  const lies = [
    { net: net('5'), distance: 2 },
    { net: net('1'), distance: 2 },
    { net: net('3'), distance: 255 },
  ];
  bench.station.command({ ...NO_FAULTS, lies }, 45_000);
  expect(lines(bench.at(45_000).take())).toContainEqual(expect.stringMatching(`^45s ${N1}: ${bytes}$`));
});

test('where lies overlap the lowest applies, and healing one leaves the other', () =>
  pass(
    [
      'lie: { node: b, distance: 5 }',
      'lie: { node: b, distance: 3, nets: far }, as: low',
      route('a', 'far', 4, 'b'),
      route('a', 'bc', 6, 'b'),
      'heal: low',
      route('a', 'far', 6, 'b'),
    ],
    line('ggp'),
  ));

test('EGP carries the lie to another system', () =>
  pass(
    [CONVERGED, LIE, route('a', 'far', 1, 'liar'), 'heal: boast', route('a', 'far', 2, 'b'), CONVERGED],
    line('ggp', 'system: 2'),
  ));

test.each(['converged', 'delivered'])('%s is false while a gateway is misled', async (check) => {
  const steps = [
    CONVERGED,
    'lie: { node: liar, distance: 0 }',
    'wait: 1s',
    `expect: { ${check}: true }, within: 2s`,
  ];
  const { last } = await simulate(steps, line('ggp').replace('net: ab, gateway: a', 'net: la, gateway: a'));
  expect([last.text, last.passed]).toEqual([`expect ${check}`, false]);
});

test('a check that passes before the lie has spread is warned about', async () => {
  const lastOf = async (...steps) => (await simulate([CONVERGED, ...steps], line('ggp'))).last;
  expect((await lastOf(LIE, 'expect: { converged: true }')).warning).toMatch('may not have spread');
  expect((await lastOf(LIE, 'expect: { converged: true }, holds: 1s')).passed).toBe(false);
  const check = 'expect: { converged: true }';
  for (const between of [
    'impair: { net: far, delay: 1ms }',
    'send: { from: h, to: there }',
    'wait: 0s',
    check,
  ])
    expect((await lastOf(LIE, between, check)).warning).toMatch('may not have spread');
  for (const between of ['wait: 1s', route('a', 'far', 1, 'liar')]) {
    const last = await lastOf(LIE, between, 'expect: { ping: { from: liar, to: 1.0.0.2 } }');
    expect([last.passed, last.warning]).toEqual([true, undefined]);
  }
  expect((await lastOf(LIE, 'heal: boast', 'expect: { converged: true }')).warning).toBeUndefined();
});

test.each([
  ['ggp', '', 'node: h, distance: 0', '"h" is a host'],
  ['ggp', '', 'node: liar', 'missing key "distance"'],
  ['ggp', '', 'node: liar, distance: 13', '"liar" can claim at most 12'],
  ['ggp', '', 'node: liar, distance: 0, nets: []', 'the list names no net'],
  ['ggp', '', 'node: liar, distance: 0, nets: [ab, fat]', 'no net "fat"'],
  ['ggp', '', 'node: liar, distance: 0, nets: fat', 'no net "fat"'],
  ['ggp', 'protocol: static', 'node: liar, distance: 0', '"liar" runs static, and only a gateway of ggp, '],
  [LINK_STATE, '', 'node: liar, distance: 0', 'sends updates whose distances catenet can falsify'],
])('a lie that makes no sense is refused (%#)', (protocol, liar, keys, message) => {
  expect(() => scenarioOf(scenarioText([`lie: { ${keys} }`], line(protocol, liar)))).toThrow(message);
});

test("a node's log names each claim, since a fault's time is recorded only when that text changes", () => {
  const directory = new NameDirectory({ nets: { '1.0.0.0': 'east' }, stations: {} });
  expect(directory.describeFaults({ ...NO_FAULTS, lies: [{ net: net('1'), distance: 3 }] })).toBe(
    'faults, by link: claims distance 3 to east',
  );
});

test('the command line separates the nets by commas', () => {
  const { step } = readFaultArguments('lie', [], { node: 'g1', distance: '0', nets: 'east,west' });
  expect(step).toEqual({ kind: 'lie', node: 'g1', distance: 0, nets: ['east', 'west'] });
});

test('explore lies only if it is asked to by name', () => {
  const select = (...words) => selectNames('fault', FAULT_CHOICES, words, ALL_FAULTS);
  expect(select('all')).not.toContain('lie');
  expect(select('lie', 'all')).toEqual([...select('all'), 'lie']);
});
