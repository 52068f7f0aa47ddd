import { spawnSync } from 'node:child_process';
import { chmodSync, utimesSync } from 'node:fs';
import { parse } from 'yaml';
import { DockerError } from '../../../orchestrator/backends/docker/engine/errors';
import { composeFile } from '../../../orchestrator/backends/docker/plan/compose';
import { readyCommand } from '../../../orchestrator/backends/docker/plan/compose-programs';
import {
  fromStoredTopology,
  toStoredTopology,
} from '../../../orchestrator/backends/docker/plan/stored-topology';
import { commandOf, readContent } from '../../../orchestrator/backends/docker/programs/container';
import { setupScript } from '../../../orchestrator/backends/common/setup-script';
import { explainStartError } from '../../../orchestrator/backends/docker/programs/start-error';
import { InputError } from '../../../orchestrator/base/errors';
import { programOf } from '../../../orchestrator/topology/common/topology';
import { scratch } from '../../support/files';
import { describeOnPosix } from '../../support/posix';
import { topologyOf } from '../../support/sim';

const file = scratch();
const topologyWith = (keys, more = '') =>
  topologyOf(
    `{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { h: { net: n, command: x, ${keys} }, ${more} } }`,
  );
const programWith = (keys) => programOf(topologyWith(keys), 'h');
const OTHERS = 'a: { net: n, command: x }, b: { net: n, command: x, after: [a, h] }';

test('a running lab remembers what a later start has to wait for', () => {
  const topology = topologyWith('setup: x, after: a, ready: { command: y, stdout: { is: "> 1" } }', OTHERS);
  const stored = fromStoredTopology(JSON.parse(JSON.stringify(toStoredTopology(topology))));
  expect(programOf(stored, 'h')).toEqual({ ...programOf(topology, 'h'), command: undefined });
});

test.each([
  [{ setup: [['x']] }, ['entry', 'default']],
  [{ setup: [['x']], command: ['own'] }, ['entry', 'own']],
  [{ command: ['own'] }, ['own']],
])("the container's command for %j", (program, command) =>
  expect(commandOf(program, { Entrypoint: ['entry'], Cmd: ['default'] })).toEqual(command),
);

test('an entry point that the image has removed is not run after `setup`', () =>
  expect(commandOf(programWith('setup: y'), { Entrypoint: [''] })).toEqual(['sh', '-c', 'x']));

describe('a start that the engine refuses', () => {
  const refusal = (message) => new DockerError('start lab.h.program', { statusCode: 400, json: { message } });
  const RUNC = 'OCI runtime create failed: runc create failed: unable to start container process:';

  test.each([
    [
      `${RUNC} exec: "nosuch": executable file not found in $PATH: unknown`,
      '"nosuch": executable file not found in $PATH',
    ],
    [`${RUNC} error during container init: exec: "/app": permission denied`, '"/app": permission denied'],
    [
      'crun: executable file `nosuch` not found in $PATH: OCI runtime attempted to invoke a command that was not found',
      'executable file `nosuch` not found in $PATH',
    ],
  ])('is bad input if it says: %s', (message, reason) => {
    const error = explainStartError('host "h"', refusal(message));
    expect(error).toBeInstanceOf(InputError);
    expect(error).toHaveProperty(
      'message',
      expect.stringContaining(`host "h": its program cannot start: ${reason}; check`),
    );
  });

  test('is a failure of the machine otherwise', () => {
    const error = refusal(`${RUNC} unable to apply cgroup configuration: permission denied`);
    expect(explainStartError('h', error)).toBe(error);
  });
});

describe('in a compose file', () => {
  test('`ready` is a health check, and `after` a dependency', () => {
    const topology = topologyWith('ready: { command: echo $HOME, within: 5s, timeout: 1s }', OTHERS);
    const { services } = parse(composeFile(topology, 'lab'));
    expect(services['h.program'].healthcheck).toMatchObject({
      test: ['CMD', 'sh', '-c', 'echo $$HOME'],
      timeout: '1000ms',
      start_period: '5000ms',
    });
    expect(services['b.program'].depends_on).toEqual({
      b: { condition: 'service_healthy' },
      'a.program': { condition: 'service_started' },
      'h.program': { condition: 'service_healthy' },
    });
  });

  test.each([
    ['files: { /p: package.json }', '"files"'],
    ['setup: x', '"setup"'],
    ['ready: { command: x, exit: 1 }', '"exit" in "ready"'],
    ['ready: { command: x, output: { matches: a } }', '"matches" in "ready"'],
    ['ready: { command: x, stdout: a, stderr: b }', 'more than one of'],
  ])('%s is refused', (keys, problem) =>
    expect(() => composeFile(topologyWith(keys), 'lab')).toThrow(`host "h" has ${problem}`),
  );
});

describeOnPosix('with a real shell', () => {
  test.each([
    ['output: [" a * ", "it\'s $x"]', 0],
    ['output: "a*c"', 1],
    ['output: "c \\n"', 0],
    ['stdout: { equals: "a * c" }', 0],
    ['stdout: { equals: "a" }', 1],
    ['stdout: { lacks: "it" }', 0],
    ['stderr: { lacks: "it" }', 1],
    ['stderr: "a"', 1],
  ])('a health check for { %s } exits with %d', (keys, status) => {
    const { ready } = programWith(`ready: { command: x, ${keys} }`);
    const run = (script) => {
      const [shell, ...words] = readyCommand({ ...ready, command: ['sh', '-c', script] });
      return spawnSync(shell, words).status;
    };
    const script = `echo " a * c "; echo "it's \\$x" >&2`;
    expect([run(script), run(`${script}; exit 3`)]).toEqual([status, 1]);
  });

  const start = (commands, done) =>
    spawnSync('sh', [file('setup', setupScript(commands, file(done))), 'echo', 'the program'], {
      encoding: 'utf8',
    });

  test('setup commands get their words unchanged, and run only before the first start', () => {
    const commands = [
      ['echo', "it's $HOME `x`"],
      ['sh', '-c', 'echo two'],
    ];
    expect(start(commands, 'done').stdout).toBe("it's $HOME `x`\ntwo\nthe program\n");
    expect(start(commands, 'done').stdout).toBe('the program\n');
  });

  test('a setup command that fails ends the start, and is tried again at the next', () => {
    const commands = [['true'], ['sh', '-c', 'exit 4'], ['echo', 'never']];
    const failure = { status: 4, stdout: '', stderr: 'catenet: setup command 2 of 3 exited with code 4\n' };
    expect([start(commands, 'failed'), start(commands, 'failed')]).toMatchObject([failure, failure]);
  });

  test('the digest of `files` changes with a content, a mode or a name, and not with a time', async () => {
    const program = { env: new Map(), files: [{ target: '/d', source: file('d') }] };
    const digest = async () => (await readContent('h', program)).labels['catenet.files'];
    const path = file('d/a', 'one');
    const digests = [await digest()];
    utimesSync(path, 0, 0);
    expect(await digest()).toBe(digests[0]);
    for (const change of [() => file('d/a', 'two'), () => chmodSync(path, 0o700), () => file('d/b', '')]) {
      change();
      digests.push(await digest());
    }
    expect(new Set(digests).size).toBe(4);
  });
});
