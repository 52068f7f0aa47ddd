import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenet } from '../../support/cli';
import { judged } from '../../support/fake-commands';
import { ROOT, scenarioText, scratch } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const file = scratch();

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

test('a string is run by the shell, and a list directly; `within` repeats the command', async () => {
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
  expect(await judged(steps)).toMatchObject({
    passed: false,
    seen: 'it is still running, no output',
    tookMs: 1000,
  });
  expect(await judged(['kill: h1', exec()])).toMatchObject({ seen: 'h1 is not running', commands: [] });
});

describe('`within` is a deadline', () => {
  test.each([
    [4000, false, 'it is still running, no output'],
    [900, true, 'exit 0, no output'],
  ])('a command that takes %d ms', async (ms, passed, seen) =>
    expect(await judged([`${exec()}, within: 1s`], { exit: 0, ms })).toMatchObject({
      passed,
      seen,
      tookMs: 1000,
    }),
  );

  test('an attempt that the deadline cuts short does not hide why the others failed', async () =>
    expect(await judged([`${exec()}, within: 1s`], { exit: 1, output: 'refused' })).toMatchObject({
      passed: false,
      seen: 'exit 1, last line "refused"',
    }));

  test('`within: 0s` runs it once', async () =>
    expect(await judged([`${exec()}, within: 0s`], { exit: 0, ms: 200 })).toMatchObject({ passed: true }));
});

test('a command that could not start meets no bound', async () =>
  expect(await judged([exec('exit: "!= 0"')], { exit: 126, notStarted: 'no such\nfile' })).toMatchObject({
    passed: false,
    seen: 'it could not start: no such file',
    observed: { started: false },
  }));

test.each([
  ['exit: "!= 0"', { exit: 127, output: 'sh: 1: redis-clii: not found\n' }, 1],
  ['', { exit: 0, output: 'bash: line 1: crul: command not found\n0\n' }, 1],
  ['exit: "!= 0"', { exit: 127 }, 1],
  ['exit: "!= 0"', { exit: 1, output: 'key: not found\n' }, 0],
])('a pass of exec { %s } with %j gives %d warning', async (more, outcome, count) => {
  const { verdict, warnings } = await judged([exec(more)], outcome);
  expect([verdict, warnings]).toEqual([true, Array(count).fill(expect.stringContaining('was not found'))]);
});

describe('a background command that nothing waits for', () => {
  const background = (more = '') => exec(`background: true, ${more}`);

  test.each([
    ['its exit', [background(), 'wait: 1s'], { exit: 7 }],
    ['its output', [background('output: good'), 'wait: 1s'], { exit: 0 }],
    ['its exit, after its timeout', [background('timeout: 1s'), 'wait: 3s'], { exit: 7, ms: 2000 }],
    ['its exit, before its node was killed', [background(), 'wait: 1s', 'kill: h1'], { exit: 137 }],
    [
      'its exit, while another node was killed',
      [background(), 'kill: h2', 'wait: 1s'],
      { exit: 137, ms: 10 },
    ],
  ])('fails the scenario if it does not meet the expectation on %s', async (_, steps, outcome) =>
    expect(await judged(steps, outcome)).toMatchObject({
      verdict: false,
      passed: false,
      line: 3,
      text: 'exec on h1 "echo $x" in the background',
    }),
  );

  test.each([
    ['ended as it should', [background('exit: 7'), 'wait: 1s'], { exit: 7 }],
    ['still runs', [background('timeout: 1s'), 'wait: 3s'], { exit: null }],
    ['was killed with its node', [background(), 'kill: h1', 'wait: 1s'], { exit: 137, ms: 10 }],
    ['ended as its node restarted', [background(), 'restart: h1'], { exit: 1, ms: 10 }],
  ])('does not fail the scenario if it %s', async (_, steps, outcome) =>
    expect(await judged(steps, outcome)).toMatchObject({ verdict: true, passed: true }),
  );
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
    stderr: expect.stringContaining(
      `"alice" is a real Linux, which ${why.replace('docker', 'docker or netns')}`,
    ),
  });
});

test('the image installs the koffi version that is in package-lock.json', () => {
  const read = (path) => readFileSync(join(ROOT, path), 'utf8');
  const { version } = JSON.parse(read('package-lock.json')).packages['node_modules/koffi'];
  // The Dockerfile reads the version from package.json, so that must be exact.
  expect(read('docker/Dockerfile')).toContain('.dependencies.koffi');
  expect(JSON.parse(read('package.json')).dependencies.koffi).toBe(version);
});
