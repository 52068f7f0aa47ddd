import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { eventually, launchCatenet, outputOf } from '../../support/cli';
import { expectFigure7 } from '../../support/figure-7';
import { DIAMOND, scenarioText, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';

const file = scratch();
/** Starts catenet with a Docker socket that does not exist, so it finds no engine on any machine. */
const start = (...args) => launchCatenet(args, { env: { DOCKER_HOST: `unix://${file('no-engine.sock')}` } });
const catenet = (...args) => start(...args).done;
const ok = (...args) => outputOf(start(...args));

const FAILS = [
  'expect: { converged: true }',
  'expect: { unreachable: { from: g1, to: east } }, within: 1s',
  'wait: 1s',
];

describe('run', () => {
  test('without an engine it uses sim, says why, and shows each step', async () => {
    const { code, stdout, stderr } = await catenet('run', 'scenarios/detour.yaml');
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^backend: sim \(no Docker engine answers: .*\)\n$/),
    ]);
    expect(stdout).toMatch(
      /cut g1 on north[^]*ok +expect route g1 -> east: distance 2 via g3[^]*g3 forwarded: [1-9][^]*PASS detour/,
    );
  });

  test('the same seed gives the same report, and another seed a different one', async () => {
    const report = (seed) => ok('run', 'scenarios/abilene.yaml', '--json', '-', '--seed', seed);
    const [first, again, other] = [await report('7'), await report('7'), await report('8')];
    expect(again).toBe(first);
    expect(JSON.parse(other).scenarios[0].steps).not.toEqual(JSON.parse(first).scenarios[0].steps);
    expect(JSON.parse(first)).toMatchObject({
      format: 1,
      passed: true,
      scenarios: [{ name: 'abilene', backend: 'sim', injector: 'link', seed: 7, passed: true }],
    });
    expect(JSON.parse(first).scenarios[0].steps[0]).toMatchObject({
      line: 5,
      text: 'expect converged',
      passed: true,
      startMs: 0,
    });
  });

  test('a failure exits 1 with its location, expected and seen values, and last events; the next scenario still runs', async () => {
    const name = '<a href="x">&amp; ]]> \u0007';
    const failing = file('two/a.yaml', `${scenarioText(FAILS)}name: ${JSON.stringify(name)}`);
    file('two/b.yml', scenarioText(FAILS.slice(0, 1)));
    file('two/topology.yaml', readFileSync(DIAMOND));
    const [json, junit] = [file('new/report.json'), file('new/report.xml')];
    const { code, stdout } = await catenet('run', file('two'), '--json', json, '--junit', junit);
    expect(code).toBe(1);
    expect(stdout).toContain(
      `${failing}:4: expect unreachable g1 -> east\n  expected: no route, within 1s\n  seen:     distance 1 via g2\n`,
    );
    expect(stdout).toMatch(
      /last events:\n.* is up\n[^]*--backend sim --seed 1\n[^]*PASS b[^]*1 of 2 scenarios passed/,
    );

    expect(JSON.parse(readFileSync(json, 'utf8'))).toMatchObject({
      passed: false,
      scenarios: [
        { name, passed: false, steps: [{ passed: true }, { passed: false, observed: { distance: 1 } }] },
        { passed: true },
      ],
    });
    const xml = readFileSync(junit, 'utf8');
    expect(XMLValidator.validate(xml)).toBe(true);
    const { testsuites } = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml);
    expect(testsuites).toMatchObject({ tests: '4', failures: '1', skipped: '1' });
    expect(testsuites.testsuite[0].name).toBe(name.replace('\u0007', '\ufffd'));
    expect(testsuites.testsuite[0].testcase[1].failure.message).toBe(
      'expected no route, within 1s; seen distance 1 via g2',
    );
  });

  test('one bad file stops the run before anything starts', async () => {
    const bad = file('bad.yaml', scenarioText(['kill: g0']));
    const result = await catenet('run', 'scenarios/detour.yaml', bad, '--json', file('none.json'));
    expect(result).toEqual({
      code: 2,
      stdout: '',
      stderr: `${bad}:3:13: no node "g0"; did you mean "g1"?\n`,
    });
    expect(JSON.parse(readFileSync(file('none.json'), 'utf8'))).toMatchObject({
      passed: false,
      scenarios: [],
    });
  });

  test('a scenario with no expectation says so', async () => {
    const path = file('idle.yaml', scenarioText(['wait: 1s']));
    for (const command of ['run', 'check']) {
      expect(await catenet(command, path)).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('has no expectation'),
      });
    }
  });

  test('a report never overwrites an input', async () => {
    const path = file('precious.yaml', scenarioText(FAILS));
    expect((await catenet('run', path, '--json', path)).code).toBe(2);
    const other = file('precious.json', '{ "topology": "t.yaml", "steps": [] }');
    for (const slip of [path, other])
      expect((await catenet('run', '--junit', slip, 'scenarios/detour.yaml')).code).toBe(2);
    expect(readFileSync(path, 'utf8')).toBe(scenarioText(FAILS));
  });

  test('a symlinked folder is run too, and only once', async () => {
    file('suite/a.yaml', scenarioText(FAILS.slice(0, 1)));
    file('elsewhere/b.yaml', scenarioText(FAILS));
    symlinkSync(file('elsewhere'), file('suite/linked'), 'junction');
    symlinkSync(file('suite'), file('elsewhere/back'), 'junction');
    expect(await catenet('run', file('suite'))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('1 of 2 scenarios'),
    });
  });

  testOnPosix('Ctrl-C ends a long simulation, and the report says so', async () => {
    const { child, output, done } = start(
      'run',
      file('long.yaml', scenarioText(['wait: 1s', 'wait: 168h'])),
      '--json',
      '-',
    );
    await eventually(() => expect(output.stderr).toContain('wait 1s'));
    child.kill('SIGINT');
    const { code, stdout } = await done;
    expect([code, JSON.parse(stdout).scenarios]).toMatchObject([
      130,
      [{ passed: false, error: 'interrupted by SIGINT' }],
    ]);
  });
});

test.each([
  [2, 'nowhere.yaml: cannot read it: no such file or folder', ['check', 'nowhere.yaml']],
  [2, 'this is a topology file, and a scenario is needed here', ['run', DIAMOND]],
  [2, 'this is a scenario, and a topology is needed here', ['up', 'scenarios/detour.yaml']],
  [2, 'compose: this folder contains no scenario', ['run', 'compose']],
  [2, 'Did you mean routes?', ['route']],
  [2, 'Allowed choices are auto, docker, sim', ['run', 'scenarios', '--backend', 'vm']],
  [2, 'expected a whole number', ['run', 'scenarios', '--seed', '1.5']],
  [2, 'is not a name', ['run', 'scenarios', '--lab', 'a:b']],
  [2, 'expected a URL', ['run', 'scenarios', '--redis', 'localhost']],
  [2, 'expected a URL', ['run', 'scenarios', '--redis', 'redis://127.0.0.1:1/abc']],
  [2, 'as %25', ['run', 'scenarios', '--redis', 'redis://:p%w@127.0.0.1:1']],
  [2, 'it is a folder', ['run', 'scenarios', '--junit', 'scenarios']],
  [2, '--keep needs docker', ['run', 'scenarios/detour.yaml', '--keep', '--backend', 'sim']],
  [3, 'no Docker engine answers', ['run', 'scenarios/detour.yaml', '--backend', 'docker']],
  [3, 'no Docker engine answers', ['up', DIAMOND]],
  [3, 'no Docker engine answers', ['counters']],
])('exit %d and "%s" for %j', async (code, message, args) => {
  const result = await catenet(...args);
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test('a Redis that closes the connection gives exit 3, and its password is not shown', async () => {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  const { code, stderr } = await catenet(
    'run',
    'scenarios/detour.yaml',
    '--redis',
    `redis://:secret@${host}`,
  );
  server.close();
  expect([code, stderr.includes(`Redis at ${host}: `), stderr.includes('secret')]).toEqual([3, true, false]);
});

test('check accepts all topologies and scenarios that the project ships', async () => {
  expect(await ok('check', 'compose', 'scenarios')).toContain(
    'abilene/topology.yaml: ok: a topology of 11 gateways, 0 hosts, 14 nets',
  );
});

test("routes gives the distances of IEN 196's Figure 7", async () => {
  const routes = JSON.parse(await ok('routes', 'compose/ien196/topology.yaml', '--json'));
  expectFigure7(routes);
  // Some of these gateways share two nets.
  const keys = Object.values(routes).flatMap((table) => Object.values(table).flatMap(Object.keys));
  expect(new Set(keys)).toEqual(new Set(['distance', 'via']));
  expect(await ok('routes', DIAMOND)).toMatch(
    /^GATEWAY +NET +DISTANCE +VIA\ng1 +east +1 +g2\ng1 +north +0 +-\n/,
  );
});

test('routes prints reachable nets only', async () => {
  const path = file(
    'apart.yaml',
    '{ nets: [a, __proto__], gateways: { g: { nets: [a] }, k: { nets: [__proto__] } } }',
  );
  expect((await ok('routes', path, '--json')).replace(/\s/g, '')).toBe(
    '{"g":{"a":{"distance":0,"via":[]}},"k":{"__proto__":{"distance":0,"via":[]}}}',
  );
});

test('compose prints what -o writes', async () => {
  expect(await ok('compose', DIAMOND, '-o', file('compose.yaml'))).toBe('');
  // The path of the package depends on where the file is written.
  const withoutPath = (text) => text.replace(/context: .*/, '');
  expect(withoutPath(await ok('compose', DIAMOND))).toBe(
    withoutPath(readFileSync(file('compose.yaml'), 'utf8')),
  );
});
