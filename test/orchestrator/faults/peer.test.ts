import { NameDirectory } from '../../../node/management/directory';
import { FaultEffects } from '../../../orchestrator/faults/effects';
import { readFaultArguments } from '../../../orchestrator/faults/command-line';
import { describeFault, faultToYaml } from '../../../orchestrator/faults/registry';
import { namesOf } from '../../../orchestrator/topology/configs';
import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate, topologyOf } from '../../support/sim';

const campus = (protocol) => `{ defaults: { protocol: ${protocol} }, nets: [campus, east],
  gateways: { a: { nets: [campus] }, b: { nets: [campus, east] }, c: { nets: [campus] } } }`;
const impair = (values) => `impair: { net: campus, node: a, ${values} }`;
const CONVERGED = 'expect: { converged: true }';

function effectsOf(...impairments) {
  const { topology, steps } = scenarioOf(scenarioText(impairments.map(impair), campus('ggp')));
  const entries = steps.map(({ action }, index) => ({ id: index + 1, fault: action }));
  return new FaultEffects(topology, { entries, unstarted: [], lastId: entries.length, ended: [] });
}

test('the flag --peer gives the same fault as the key', () => {
  const flags = { node: 'a', peer: 'b', net: 'campus', loss: '30%' };
  const { step } = readFaultArguments('impair', [], flags);
  expect(describeFault(step)).toBe('impair a to b on campus: loss 30%');
  expect(faultToYaml(step)).toEqual({ impair: flags });
});

test("the node's log names the peer, and has the sum of its impairments", () => {
  const command = effectsOf('peer: b, loss: 10%', 'peer: b, loss: 10%, delay: 5ms').commandFor('a');
  expect(new NameDirectory(namesOf(topologyOf(campus('ggp')))).describeFaults(command)).toBe(
    'faults, by link: impaired to b on campus (delayMs 5, lossPercent 19)',
  );
});

test.each(['ggp', 'ien109', 'ien30', 'srip'])(
  '%s routes around a peer that loses everything',
  async (protocol) => {
    await pass(
      [
        CONVERGED,
        impair('peer: b, loss: 100%'),
        CONVERGED,
        'expect: { route: { from: a, to: east, distance: 2, via: c } }, within: 0s',
        'heal: all',
        CONVERGED,
        'expect: { route: { from: a, to: east, distance: 1, via: b } }, within: 0s',
      ],
      campus(protocol),
    );
  },
);

test('the old routes do not count as converged', async () => {
  const { steps } = await simulate(
    [CONVERGED, impair('peer: b, corrupt: 100%'), `${CONVERGED}, within: 0s`],
    campus('ggp'),
  );
  expect(steps.map(({ passed }) => passed)).toEqual([true, true, false]);
});

test('a total loss separates its own two nodes, and no others', () => {
  const effects = effectsOf('peer: b, loss: 100%', 'peer: c, loss: 99%');
  const pairs = ['ab', 'ba', 'ac', 'bc'];
  expect(pairs.filter(([one, other]) => effects.areSeparated(one, other, 'campus'))).toEqual(['ab', 'ba']);
  expect(['a', 'b', 'c'].filter((node) => effects.isPartlyCut(node, 'campus'))).toEqual(['a', 'b']);
});

test("verdicts allow for the worst peer's impairment together with the interface's", () => {
  expect(
    effectsOf(
      'delay: 100ms, loss: 50%',
      'peer: b, delay: 1s, loss: 100%, limit: 7',
      'peer: c, delay: 20ms, loss: 50%',
    ),
  ).toMatchObject({ addedDelayMs: 1100, lossChance: 0.75, lowestLimit: 7 });
});

test("a flow's verdict waits for the datagrams that a peer's impairment delays", async () => {
  await pass(
    [
      CONVERGED,
      impair('peer: b, delay: 20s'),
      'send: { from: a, to: b, count: 5 }, as: f',
      'expect: { flow: { name: f, received: 5 } }',
    ],
    campus('ggp'),
  );
});
