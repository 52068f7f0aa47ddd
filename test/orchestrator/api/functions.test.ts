// The built package, loaded inside jest as a user's test would load it. Each function is compared with its command.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compare, explore, importTopology, runScenario, startLab } from 'catenet';
import { parse } from 'yaml';
import { catenet } from '../../support/cli';
import { DIAMOND, LINK_STATE, ROOT, scenarioText, scratch } from '../../support/files';

const file = scratch();
const read = (path) => readFileSync(path, 'utf8');
const jsonOf = async (...args) => JSON.parse((await catenet(...args)).stdout);
const SIM = { backend: 'sim' };
const DETOUR = join(ROOT, 'scenarios/detour.yaml');
const FIGURE_1 = join(ROOT, 'scenarios/ien196-figure-1.yaml');
const FAILING = [
  'expect: { converged: true }',
  'expect: { route: { from: g1, to: east, distance: 9 } }, within: 1s',
];

describe('runScenario', () => {
  test('gives the entry of the JSON report, and writes the same files as the command', async () => {
    const outputs = (folder) => ({
      json: file(`${folder}/r.json`),
      junit: file(`${folder}/r.xml`),
      html: file(`${folder}/r.html`),
      pcap: file(`${folder}/pcap`),
    });
    const [mine, theirs] = [outputs('api'), outputs('cli')];
    const lines = [];
    const settings = { ...SIM, seed: 7, protocol: 'srip' };
    const report = await runScenario(pathToFileURL(DETOUR), {
      ...settings,
      ...mine,
      log: (line) => lines.push(line),
    });
    const flags = Object.entries({ ...settings, ...theirs }).flatMap(([key, value]) => [
      `--${key}`,
      `${value}`,
    ]);
    const { stdout } = await catenet('run', DETOUR, ...flags);
    expect(report).toStrictEqual(JSON.parse(read(theirs.json)).scenarios[0]);
    expect(report).toMatchObject({ passed: true, seed: 7, protocol: 'srip' });
    for (const format of ['json', 'junit', 'html']) expect(read(mine[format])).toBe(read(theirs[format]));
    const captures = (folder) =>
      readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]);
    expect(captures(mine.pcap)).toEqual(captures(theirs.pcap));
    expect(`${lines.join('\n')}\n`).toContain(stdout);
  });

  test('resolves when the scenario fails, and saves logs only if asked', async () => {
    const path = file('failing.yaml', scenarioText(FAILING));
    const [{ logs, ...expected }] = (await jsonOf('run', path, '--backend', 'sim', '--json', '-')).scenarios;
    expect([logs, expected.passed]).toEqual([expect.any(String), false]);
    expect(await runScenario(path, SIM)).toStrictEqual(expected);
    const saved = await runScenario(path, { ...SIM, logs: file('logs') });
    expect([saved.logs, readdirSync(saved.logs)]).toEqual([
      expect.stringContaining(file('logs')),
      expect.arrayContaining(['g1.log']),
    ]);
  });

  test('takes an object, and numbers its steps', async () => {
    const text = scenarioText(FAILING);
    const lines = [];
    const report = await runScenario(parse(text), { ...SIM, log: (line) => lines.push(line) });
    const { steps } = await runScenario(file('same.yaml', text), SIM);
    expect(report).toMatchObject({ name: 'scenario', file: 'scenario', passed: false });
    expect(report.steps).toEqual(steps.map((step, index) => ({ ...step, line: index + 1 })));
    expect(lines.join('\n')).toContain('scenario:2: ');
    expect(lines.join('\n')).not.toContain('run it again');
  });

  test('a warning fails it only with strict', async () => {
    const scenario = { topology: DIAMOND, steps: [{ wait: '1s' }] };
    const warnings = [expect.stringContaining('no expectation')];
    expect(await runScenario(scenario, SIM)).toMatchObject({ passed: true, warnings });
    expect(await runScenario(scenario, { ...SIM, strict: true })).toMatchObject({ passed: false, warnings });
  });

  test('a plug-in runs, and one that throws fails the scenario', async () => {
    expect(await runScenario(DETOUR, { ...SIM, protocol: LINK_STATE })).toMatchObject({ passed: true });
    const protocol = file('broken.ts', "export default () => { throw new Error('broken on purpose'); };");
    expect(await runScenario(DETOUR, { ...SIM, protocol })).toMatchObject({
      passed: false,
      error: expect.stringContaining('broken on purpose'),
    });
  });

  test('runs concurrently with another call', async () => {
    const alone = await runScenario(DETOUR, SIM);
    const [together] = await Promise.all([runScenario(DETOUR, SIM), runScenario(FIGURE_1, SIM)]);
    expect(together).toEqual(alone);
  });

  test("an abort rejects with the signal's reason, and the report says so", async () => {
    const controller = new AbortController();
    const reason = new Error('enough');
    const log = (line) => line.includes('(sim, seed') && setTimeout(() => controller.abort(reason), 10);
    const scenario = { topology: DIAMOND, steps: [{ wait: '100h' }] };
    const json = file('aborted.json');
    await expect(runScenario(scenario, { ...SIM, json, log, signal: controller.signal })).rejects.toBe(
      reason,
    );
    expect(JSON.parse(read(json))).toMatchObject({ passed: false, scenarios: [{ error: 'enough' }] });
  });

  test('rejects if the backend is not available', async () => {
    const { DOCKER_HOST } = process.env;
    process.env.DOCKER_HOST = `unix://${file('absent.sock')}`;
    try {
      await expect(runScenario(DETOUR, { backend: 'docker' })).rejects.toThrow('or use options.backend: sim');
    } finally {
      if (DOCKER_HOST === undefined) delete process.env.DOCKER_HOST;
      else process.env.DOCKER_HOST = DOCKER_HOST;
    }
  });

  test.each([
    ['a bad option', DETOUR, { seed: -1 }],
    ['a missing file', 'absent.yaml', {}],
  ])('%s leaves no report of an earlier run', async (_, scenario, options) => {
    const json = file('stale.json');
    await runScenario(DETOUR, { ...SIM, json });
    const error = await runScenario(scenario, { ...SIM, ...options, json }).catch((each) => each);
    expect(JSON.parse(read(json))).toEqual({ format: 1, passed: false, error: error.message, scenarios: [] });
  });

  test('does not write a report over its scenario', async () => {
    const text = scenarioText(FAILING);
    const path = file('precious.yaml', text);
    await expect(runScenario(path, { ...SIM, json: path })).rejects.toThrow('looks like a scenario');
    await expect(runScenario(path, { sead: 1, json: path })).rejects.toThrow('unknown key');
    expect(read(path)).toBe(text);
  });
});

describe('compare', () => {
  test('gives what --json prints, and writes the same page', async () => {
    const [html, theirs] = [file('api.html'), file('cli.html')];
    const report = await compare(DETOUR, {
      protocols: ['ggp', LINK_STATE],
      seeds: 2,
      seed: 5,
      resolution: '2ms',
      html,
    });
    const flags = ['--protocols', `ggp,${LINK_STATE}`, '--seeds', '2', '--seed', '5', '--resolution', '2ms'];
    expect(report).toStrictEqual(await jsonOf('compare', DETOUR, ...flags, '--html', theirs, '--json'));
    expect(read(html)).toBe(read(theirs));
  });

  test('has the defaults of the command, and takes an object', async () => {
    const text = scenarioText(
      ['wait: 2s', 'cut: { net: b }', 'wait: 2s'],
      '{ nets: [a, b, c], gateways: { g1: { nets: [a, b] }, g2: { nets: [b, c] } } }',
    );
    const path = file('short.yaml', text);
    const report = await compare(path);
    expect(report).toStrictEqual(await jsonOf('compare', path, '--json'));
    const [{ changes, bytes }] = (await compare(parse(text), { protocols: ['ggp'] })).protocols;
    expect([changes.map(({ line }) => line), bytes]).toEqual([[null, 2], report.protocols[0].bytes]);
  });
});

describe('explore', () => {
  const tookMs = expect.any(Number);

  test('gives what --json prints, with the text of each scenario', async () => {
    const output = file('found.yaml');
    const flags = ['--jobs', '1', '--seed', '3', '--max-faults', '2', '--faults', 'down,cut', '-o', output];
    const expected = await jsonOf('explore', FIGURE_1, ...flags, '--json');
    const yaml = read(output);
    file('found.yaml', '');
    const report = await explore(FIGURE_1, {
      jobs: 1,
      seed: 3,
      maxFaults: 2,
      faults: ['cut', 'down'],
      output,
    });
    expect(report).toStrictEqual({ ...expected, tookMs, findings: [{ ...expected.findings[0], yaml }] });
    expect(read(output)).toBe(yaml);
  });

  test('has the defaults of the command, and takes an object', async () => {
    const expected = await jsonOf(
      'explore',
      DIAMOND,
      '--runs',
      '8',
      '--shard',
      '2/2',
      '--spare',
      'g1',
      '--json',
    );
    const report = await explore(parse(read(DIAMOND), { schema: 'failsafe' }), {
      runs: 8,
      shard: '2/2',
      spare: ['g1'],
      invariants: 'all',
    });
    expect(report).toStrictEqual({ ...expected, tookMs, passed: true, runs: 4 });
  });

  test("checks the user's expectations, and without output only returns the scenario", async () => {
    const own = { expect: { route: { from: 'g1', to: 'east', distance: 9 } }, within: '1s' };
    const { passed, findings } = await explore(DIAMOND, { jobs: 1, expect: [{ converged: true }, own] });
    expect([passed, findings]).toMatchObject([false, [{ invariant: 'expect' }]]);
    expect(findings[0]).not.toHaveProperty('file');
    expect(existsSync('diamond-failure.yaml')).toBe(false);
    const replayed = await runScenario(file('replay.yaml', findings[0].yaml), SIM);
    expect(replayed.steps.at(-1)).toMatchObject({ passed: false, seen: findings[0].seen });
  });

  test('an abort ends the search', async () => {
    const signal = AbortSignal.timeout(200);
    await expect(explore(DIAMOND, { time: '1h', jobs: 1, signal })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });
});

describe('importTopology', () => {
  const GRAPH = `graph [
    node [ id 0 label "São Paulo" Latitude -23.5 Longitude -46.6 ] node [ id 1 label "no" Latitude 59.9 Longitude 10.7 ]
    node [ id 2 label "true" ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]`;
  const HOST_TABLE =
    'NET : 10.0.0.0 : ARPANET :\nNET : 128.10.0.0 : PURDUE :\nGATEWAY : 10.2.0.37, 128.10.0.1 : PURDUE-GW : : : IP/GW :\n';

  test.each([
    ['net.gml', GRAPH, { hosts: true, delays: true }, ['--hosts', '--delays']],
    ['hosts.txt', HOST_TABLE, { allRouting: true }, ['--all-routing']],
  ])(
    'gives the same text and notes as the command for %s, and an object that runs the same way',
    async (name, text, options, flags) => {
      const [path, output] = [file(name, text), file(`${name}.yaml`)];
      const { yaml, topology, notes } = await importTopology(path, { ...options, output });
      expect(await catenet('import', path, ...flags)).toEqual({
        code: 0,
        stdout: yaml,
        stderr: notes.map((line) => `${line}\n`).join(''),
      });
      expect(read(output)).toBe(yaml);
      const converge = async (source) => {
        await using lab = await startLab(source, SIM);
        return [await lab.expect({ converged: true }), await lab.counter('*', 'routingBytes')];
      };
      expect(await converge(topology)).toEqual(await converge(output));
    },
  );
});

test.each([
  ['options.sead: unknown key "sead"; did you mean "seed"?', () => runScenario(DETOUR, { sead: 1 })],
  ['options.backend: unknown backend "simm"', () => runScenario(DETOUR, { backend: 'simm' })],
  ['options.injector: netem needs docker', () => runScenario(DETOUR, { ...SIM, injector: 'netem' })],
  ['options.json: expected a path; only the command', () => runScenario(DETOUR, { json: '-' })],
  ['options.json: expected a path', () => runScenario(DETOUR, { ...SIM, json: true })],
  ['options.log: expected a function', () => runScenario(DETOUR, { log: true })],
  ['options.signal: expected an AbortSignal', () => runScenario(DETOUR, { signal: new AbortController() })],
  ['options.protocol: ', () => runScenario(DETOUR, { protocol: 'gpp' })],
  ['options: expected a map of keys', () => runScenario(DETOUR, 'sim')],
  ['this is a topology, and a scenario is needed', () => runScenario(DIAMOND, SIM)],
  ['it is a folder', () => runScenario(join(ROOT, 'scenarios'), SIM)],
  ['scenario: missing key "topology"', () => runScenario()],
  [
    'scenario.steps.0.cut.net: no net "nort"',
    () => runScenario({ topology: DIAMOND, steps: [{ cut: { net: 'nort' } }] }),
  ],
  ['options.protocols: expected a list', () => compare(DETOUR, { protocols: 'ggp,srip' })],
  ['options.protocols: name at least one', () => compare(DETOUR, { protocols: [] })],
  ['options.protocols: "ggp" is listed twice', () => compare(DETOUR, { protocols: ['ggp', 'ggp'] })],
  ['options.seeds: expected a whole number from 1', () => compare(DETOUR, { seeds: 0 })],
  ['options.json: unknown key', () => compare(DETOUR, { json: true })],
  ['options.time: "30" needs a unit', () => explore(DIAMOND, { time: 30 })],
  ['unknown key "speed"', () => explore(DIAMOND, { speed: 10 })],
  ['options.faults.0: unknown fault "cutt"', () => explore(DIAMOND, { faults: ['cutt'] })],
  ['options.faults: name at least one', () => explore(DIAMOND, { faults: [] })],
  ['options.invariants: nothing would be checked', () => explore(DIAMOND, { invariants: [] })],
  ['options.spare: no node or net "g9"', () => explore(DIAMOND, { spare: ['g9'] })],
  ['no net "eats"', () => explore(DIAMOND, { expect: [{ route: { from: 'g1', to: 'eats' } }] })],
  ['options.delay: unknown key', () => importTopology('a.gml', { delay: true })],
  ['file: expected a path or a file URL', () => importTopology({ text: 'graph []' })],
  [
    'this command also uses that file',
    () => importTopology(file('in.gml', 'graph []'), { output: file('in.gml') }),
  ],
  ['options.signal: ', () => startLab(DIAMOND, { ...SIM, signal: AbortSignal.abort() })],
])('bad input rejects with: %s', async (message, call) => {
  await expect(call()).rejects.toThrow(message);
});
