import { requirementsOf } from '../../../orchestrator/scenario/requirements';
import { destinationNetOf } from '../../../orchestrator/scenario/steps';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

const EXEC = 'exec: { node: h1, command: ls }';

test('a scenario requires each capability once, for the first step that needs it', () => {
  expect(requirementsOf(scenarioOf(scenarioText(['wait: 1s', 'kill: g1'])))).toEqual([]);
  expect(requirementsOf(scenarioOf(scenarioText(['wait: 1s', EXEC, EXEC])))).toEqual([
    { capability: 'nodeContainers', subject: 's.yaml:4: "exec"' },
  ]);
});

test.each([
  ['send: { from: g, to: h }', 'b'],
  ['expect: { ping: { from: h, to: g } }', 'a'],
  ['expect: { ping: { from: h, to: 11.0.0.9 } }', 'b'],
  ['expect: { route: { from: g, to: b } }', 'b'],
  ['expect: { unreachable: { from: g, to: a } }', 'a'],
  ['expect: { converged: true }', undefined],
  ['cut: { net: a }', undefined],
])('the destination net of %s is %s', (step, net) => {
  const { topology, steps } = scenarioOf(`
    topology:
      nets: { a: { number: 10 }, b: { number: 11 } }
      gateways: { g: { nets: { a: 10.0.0.9, b: 11.0.0.9 } } }
      hosts: { h: { net: b } }
    steps: [{ ${step} }]`);
  expect(destinationNetOf(steps[0].action, topology)).toBe(net);
});
