import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { catenet } from '../../support/cli';
import { ROOT, scenarioText, scratch } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const file = scratch();

/** How the step judges: the commands are played by `outcomes`, one each. The container suite runs real ones. */
async function judged(steps, ...outcomes) {
  const scenario = scenarioOf(scenarioText(steps));
  const lab = new SimLab(scenario.topology, 1);
  const commands = [];
  lab.exec = (node, command, _timeoutMs, onStarted) => {
    onStarted();
    commands.push([node, ...command]);
    return outcomes.length > 0 ? Promise.resolve(outcomes.shift()) : new Promise(() => {});
  };
  const results = [];
  await runSteps(scenario, lab, { onStep: (step) => results.push(step) });
  return { ...results.at(-1), commands };
}

const exec = (more = '') => `exec: { node: h1, command: "echo $x", ${more} }`;

test.each([
  ['', { exit: 0, output: '' }, true, 'exit 0, no output'],
  ['', { exit: 2, output: 'a\nb\x1b\n' }, false, 'exit 2, last line "b\\u001b"'],
  ['exit: "!= 0"', { exit: 2, output: '' }, true, 'exit 2, no output'],
  ['output: [a, c]', { exit: 0, output: 'a b' }, false, 'exit 0, no "c", last line "a b"'],
  ['exit: ">= 0", timeout: 2s', { exit: null, output: '' }, false, 'not ended after 2s, no output'],
])('exec { %s } of %j', async (more, outcome, passed, seen) =>
  expect(await judged([exec(more)], outcome)).toMatchObject({ passed, seen, observed: outcome }),
);

test('a line goes to the shell, and a list as it is; `within` runs it again', async () => {
  const [bad, good] = [1, 0].map((exit) => ({ exit, output: '' }));
  const steps = [`${exec()}, within: 5s`, 'exec: { node: g1, command: [ls, "", " a "] }'];
  const line = ['h1', 'sh', '-c', 'echo $x'];
  expect(await judged(steps, bad, good, good)).toMatchObject({
    passed: true,
    commands: [line, line, ['g1', 'ls', '', ' a ']],
  });
});

test('a command in the background is judged when it is waited for, and a dead node runs none', async () => {
  const steps = [`${exec('background: true')}, as: job`, 'expect: { finished: job }, within: 1s'];
  expect(await judged(steps, { exit: 3, output: '' })).toMatchObject({
    text: 'expect finished job',
    passed: false,
  });
  expect(await judged(steps)).toMatchObject({ passed: false, seen: 'it is still running', tookMs: 1000 });
  expect(await judged(['kill: h1', exec()])).toMatchObject({ seen: 'h1 is not running', commands: [] });
});

test.each([
  [['exec: { node: h1, command: [] }'], 'the command is empty'],
  [['exec: { node: h3, command: ls }'], 'no node "h3"'],
  [[`${exec()}, as: job`, 'expect: { finished: job }'], 'which is not a background exec'],
  [[`${exec('background: true')}, within: 1s`], '"within" goes with the "finished"'],
])('%j is refused', (steps, message) => expect(() => scenarioOf(scenarioText(steps))).toThrow(message));

test.each([
  ['{}', 'tun: false, image: redis', 'reaches the catenet by "tun"'],
  ['{}', 'env: { A: b }', '"env" needs an "image" or a "command"'],
  ['{}', 'image: "a b"', 'expected the name of an image'],
  ['{ number: 198.19.7 }', 'tun: true', 'lies in 198.18.0.0/15'],
])('a net %s with a host { %s } is refused', (net, host, message) =>
  expect(() =>
    topologyOf(`{ nets: { n: ${net} }, gateways: { g: { nets: [n] } }, hosts: { h: { net: n, ${host} } } }`),
  ).toThrow(message),
);

test('sim refuses real programs before it runs anything, with the reason', async () => {
  const path = file('s.yaml', scenarioText(['wait: 1s', exec()]));
  const why = 'needs docker: the simulator has no kernel and no processes\n';
  expect(await catenet('run', 'scenarios/xnet.yaml', path, '--backend', 'sim')).toEqual({
    code: 2,
    stdout: '',
    stderr: `${path}:4: "exec" ${why}`,
  });
  expect(await catenet('run', 'examples/linux-tools.yaml', '--backend', 'sim')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`"alice" is a real Linux, which ${why}`),
  });
});

test("the image installs the koffi that the package's lock has", () => {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8');
  const { version } = JSON.parse(read('package-lock.json')).packages['node_modules/koffi'];
  expect(read('docker/Dockerfile')).toContain(` koffi@${version}\n`);
});
