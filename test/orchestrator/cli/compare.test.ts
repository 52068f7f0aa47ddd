import { measure } from '../../../orchestrator/compare/measure';
import { catenet, catenetJson, catenetOk } from '../../support/cli';
import { expectFigure7 } from '../../support/figure-7';
import { DIAMOND, repositoryText, scenarioText, scratch } from '../../support/files';
import { scenarioOf } from '../../support/sim';

const file = scratch();
const PAIR =
  '{ nets: { a: {}, wan: { delay: 40ms }, b: {} }, gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }';
const measured = (steps, topology = PAIR) => measure(scenarioOf(scenarioText(steps, topology)), 1);

describe('measurements that can be calculated by hand', () => {
  test("convergence across one net takes that net's delay, and simultaneous changes get the same time", async () => {
    const { changes } = await measured([
      'wait: 2s',
      'down: { node: g2, net: b }, for: 1s',
      'impair: { net: a, delay: 1ms }',
    ]);
    expect(changes.map(({ line, text }) => [line, text])).toEqual([
      [undefined, 'start'],
      [4, 'down g2 on b'],
      [5, 'impair a: delay 1ms'],
      [4, 'down g2 on b heals'],
    ]);
    for (const { convergeMs } of changes.slice(1, 3))
      expect(Math.abs(convergeMs - 41)).toBeLessThanOrEqual(1);
    // The interface needs two probes to come up.
    expect(changes[3].convergeMs).toBeGreaterThan(250 + 40);
  });

  test('a change has no convergence time if the next change comes first', async () => {
    const { changes } = await measured(['wait: 2s', 'kill: g2', 'wait: 100ms', 'heal: all']);
    expect(changes.map(({ convergeMs }) => convergeMs === null)).toEqual([false, true, false]);
  });

  test('a restart is two changes, and a flap with a count is followed to its end', async () => {
    const { changes } = await measured([
      'wait: 2s',
      'restart: g2',
      'wait: 2s',
      'flap: { net: b, down: 2s, up: 2s, times: 2 }',
    ]);
    expect(
      changes.slice(1).map(({ line, convergeMs }) => [line, convergeMs > 0 && convergeMs < 1100]),
    ).toEqual([4, 4, 6, 6, 6, 6].map((line) => [line, true]));
  });

  test('datagrams that a cut drops count as lost, and those in transit at the end do not', async () => {
    const send = 'send: { from: g1, to: g2, interval: 10ms }';
    const run = await measured([
      'wait: 2s',
      send,
      'wait: 105ms',
      'cut: { net: wan, node: g2, direction: in }, for: 200ms',
    ]);
    expect([run.lost, run.sent]).toEqual([20, 1 + Math.floor((run.durationMs - 2000) / 10)]);
  });

  test('each of two idle gateways sends one echo and one reply per interval', async () => {
    const [short, long] = [await measured(['wait: 2s']), await measured(['wait: 12s'])];
    expect([long.updates - short.updates, long.messages - short.messages, long.bytes - short.bytes]).toEqual([
      0,
      160,
      160 * 24,
    ]);
  });

  test("Figure 1's loop lasts as long as its fault", async () => {
    const topology = `{ defaults: { nonRouting: actual }, nets: [n1, n2, n3],
      gateways: { a: { nets: [n2, n3] }, b: { nets: [n1, n2], protocol: static } } }`;
    const { loopingMs } = await measured(['wait: 1s', 'down: { node: a, net: n3 }, for: 3s'], topology);
    // After the fault, the interface needs two probes to come up.
    expect(loopingMs).toBeGreaterThan(3250);
    expect(loopingMs).toBeLessThan(3502);
  });
});

test("the manual's comparison is what its command prints", async () => {
  const page = repositoryText('docs/reference/protocols.md');
  const [, command, table] = /npx catenet (compare .*)\n```\n\n```\n([^`]*)```/.exec(page);
  expect(await catenetOk(...command.split(' '))).toBe(table);
});

test('JSON and CSV contain each run; a failed step is counted, and the run continues', async () => {
  const steps = ['expect: { converged: true }, within: 1s', 'wait: 3s', 'kill: [g1, g2]', 'start: [g1, g2]'];
  const args = [
    'compare',
    file('s.yaml', scenarioText(steps, PAIR)),
    '--protocols',
    'ggp, ien109',
    '--seeds',
    '2',
    '--seed',
    '7',
  ];
  const { seeds, protocols } = await catenetJson(...args);
  expect([
    seeds,
    protocols.map(({ protocol, failedRuns, runs }) => [
      protocol,
      failedRuns,
      runs[0].failed,
      runs[0].changes.length,
    ]),
  ]).toEqual([
    [7, 8],
    [
      ['ggp', 0, [], 3],
      ['ien109', 2, [3], 3],
    ],
  ]);
  const { runs, bytes } = protocols[1];
  expect(bytes.mean).toBe((runs[0].bytes + runs[1].bytes) / 2);
  expect((await catenetOk(...args, '--csv')).split('\n')).toEqual(
    expect.arrayContaining([
      'protocol,seed,figure,line,after,value',
      `ien109,8,convergeMs,5,"kill g1, g2",${runs[1].changes[1].convergeMs}`,
      `ien109,8,bytes,,,${runs[1].bytes}`,
    ]),
  );
});

test.each([
  [
    ['compare', 'scenarios/detour.yaml', '--protocols', 'ggp,ien109'],
    /only class A nets fit.*\(as read for ien109\)\n$/s,
  ],
  [
    ['compare', 'scenarios/detour.yaml', '--protocols', 'ggp,srup'],
    /^--protocols: no protocol "srup"; did you mean "srip"\?\n$/,
  ],
  [['compare', 'scenarios/detour.yaml', '--backend', 'docker'], /^compare runs on sim or netns: /],
  [['routes', '--protocol', 'srip'], /^--protocol needs a topology/],
  [['run', 'scenarios/srip-neighbors.yaml', '--protocol', 'ggp'], /only a gateway of srip can cease/],
])('%j is refused', async (args, stderr) =>
  expect(await catenet(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(stderr) }),
);

test.each(['ien109', 'ien30', 'ien196', 'srip'])(
  "routes --protocol %s gives Figure 7's distances",
  async (protocol) =>
    expectFigure7(await catenetJson('routes', 'compose/ien196/topology.yaml', '--protocol', protocol)),
);

test('run --protocol says so in its report', async () => {
  const path = file(
    'd.yaml',
    scenarioText(
      ['expect: { converged: true }', 'expect: { counter: { node: g1, name: "*.linkSent", is: "> 0" } }'],
      JSON.stringify(DIAMOND),
    ),
  );
  const { scenarios } = JSON.parse(
    await catenetOk('run', path, '--backend', 'sim', '--protocol', 'srip', '--json', '-'),
  );
  expect(scenarios).toMatchObject([{ protocol: 'srip', passed: true }]);
});
