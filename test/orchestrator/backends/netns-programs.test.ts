import { checkPrograms } from '../../../orchestrator/backends/netns/programs/checks';
import { parseYaml } from '../../../orchestrator/input/yaml';
import { readTopology } from '../../../orchestrator/topology/load';

const check = (keys) => () =>
  checkPrograms(
    readTopology(
      parseYaml(
        `{ nets: [a], gateways: { g: { nets: [a] } }, hosts: { h: { net: a, image: db, ${keys} } } }`,
        't.yaml',
      ),
    ),
  );

test('netns refuses a program that only its image has before the start, so that auto can ask for Docker', () => {
  expect(check('command: [no-such-program]')).toThrow('runs "no-such-program" from its image');
  expect(check('command: [no-such-program], setup: install-it')).not.toThrow();
  expect(check('command: [sh]')).not.toThrow();
});
