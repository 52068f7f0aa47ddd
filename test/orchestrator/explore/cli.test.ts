import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { readYaml } from '../../../orchestrator/input/yaml';
import { readScenario } from '../../../orchestrator/scenario/load';
import { catenet, eventually, launchCatenet } from '../../support/cli';
import { DIAMOND, ROOT, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';
import { simulateScenario } from '../../support/sim';
import { triangle, VECTORS } from '../../support/vectors';

const file = scratch();
const figure = (number) => join(ROOT, `scenarios/ien196-figure-${number}.yaml`);

async function explore(...args) {
  const { code, stdout, stderr } = await launchCatenet(['explore', '--jobs', '1', '--json', ...args], {
    cwd: file(''),
  }).done;
  if (stdout === '') throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}

const replay = (path) =>
  simulateScenario(readScenario(readYaml(path)), Number(parse(readFileSync(path, 'utf8')).seed));

describe.each([
  [1, /^toward net3: a -> b -> a$/],
  // The figure is symmetric: a may lose its net as well as c.
  [2, /^toward (net3: a -> b -> c|net4: a -> c -> b) -> a$/],
])("IEN 196's Figure %i", (number, loop) => {
  const seen = expect.stringMatching(loop);

  test('has a routing loop after one fault', async () => {
    const { code, findings } = await explore(figure(number));
    expect([code, findings]).toMatchObject([
      1,
      [{ invariant: 'noLoops', faults: [expect.stringMatching(/net[34]$/)], seen, timingBound: false }],
    ]);
    expect(await replay(file(`ien196-figure-${number}-failure.yaml`))).toMatchObject({
      passed: false,
      last: { seen },
    });
  });

  test('has nothing to find under only-route', async () => {
    const text = readFileSync(figure(number), 'utf8').replace(/nonRouting: \w+/, 'nonRouting: only-route');
    expect(await explore(file('cured.yaml', text), '--runs', '80')).toMatchObject({
      code: 0,
      runs: 80,
      findings: [],
    });
  });
});

describe('a plug-in', () => {
  const under = (name, infinity, ...args) =>
    explore(
      file('labs/triangle.yaml', triangle(infinity)),
      '--protocol',
      file(`${name}.js`, VECTORS[name]),
      ...args,
    );

  test('that is correct passes', async () => {
    expect(await under('sound', 24, '--runs', '60')).toMatchObject({ code: 0, runs: 60, failed: 0 });
  });

  test.each([
    ['noRetransmission', 4, 'converged'],
    ['noWrap', 24, 'converged'],
    ['keepsTheDead', 4, 'delivered'],
  ])('with the flaw %s is caught', async (name, infinity, invariant) => {
    const output = file(`found/deep/${name}.yaml`);
    const { code, findings } = await under(
      name,
      infinity,
      '--invariants',
      invariant,
      '--runs',
      '5000',
      '-o',
      output,
    );
    expect([code, findings[0].invariant]).toEqual([1, invariant]);
    expect(findings[0].faults.length).toBeLessThanOrEqual(3);
    expect(readFileSync(output, 'utf8')).toContain(`protocol: ../../${name}.js`);
    expect(await replay(output)).toMatchObject({ passed: false, last: { seen: findings[0].seen } });
  });

  test('that throws is caught, with its path relative to the scenario', async () => {
    file(
      'labs/frail.js',
      'export default () => ({ onNeighbor(_, isUp) { if (!isUp) throw new Error("alone"); } });',
    );
    const pair = file(
      'labs/pair.yaml',
      '{ defaults: { protocol: ./frail.js }, nets: [n], gateways: { a: { nets: [n] }, b: { nets: [n] } } }',
    );
    const { code, findings } = await explore(pair, '--faults', 'kill');
    expect([code, findings]).toMatchObject([
      1,
      [{ invariant: 'noThrow', seen: expect.stringContaining('alone') }],
    ]);
    await expect(replay(file('pair-failure.yaml'))).rejects.toThrow('plug-in ./labs/frail.js threw');
  });
});

test("a violation of the user's own expectation is found, and names stay text", async () => {
  const odd = file(
    'odd.yaml',
    `nets: { no: { number: 128.10, label: "a: #b" }, "010": , __proto__: {} }
gateways: { "1": { nets: [no, "010"] }, "null": { nets: { "010": , __proto__: } } }`,
  );
  const kept = file('odd-failure.yaml', 'mine');
  const { findings } = await explore(
    odd,
    '--expect',
    'route: { from: 1, to: __proto__ }',
    '--spare',
    '1,__proto__',
    '--faults',
    'cut',
  );
  expect(findings).toMatchObject([
    { invariant: 'expect', faults: ['cut null on 010'], file: 'odd-failure-2.yaml' },
  ]);
  expect(readFileSync(kept, 'utf8')).toBe('mine');
  const { topology } = readScenario(readYaml(file('odd-failure-2.yaml')));
  expect(topology.nets.get('no')).toMatchObject({ number: 0x800a0000, label: 'a: #b' });
  expect((await replay(file('odd-failure-2.yaml'))).last).toMatchObject({ passed: false, seen: 'no route' });
});

test('--time ends a search, though not before its first run', async () => {
  const { code, runs } = await explore(DIAMOND, '--time', '1ms');
  expect([code, runs > 0]).toEqual([0, true]);
});

testOnPosix('Ctrl-C ends a search that has found nothing, with its summary', async () => {
  const { child, output, done } = launchCatenet(['explore', DIAMOND, '--time', '1h', '--jobs', '1']);
  await eventually(() => expect(output.stderr).toContain('exploring'));
  child.kill('SIGINT');
  expect(await done).toMatchObject({ code: 130, stdout: expect.stringContaining('interrupted: no failure') });
});

testOnPosix('Ctrl-C ends it with what was found', async () => {
  const output = file('interrupted.yaml');
  const own = ['--invariants', 'noThrow', '--expect', 'counter: { node: g1, name: forwarded, is: "< 0" }'];
  const {
    child,
    output: seen,
    done,
  } = launchCatenet(['explore', DIAMOND, ...own, '--jobs', '1', '-o', output]);
  await eventually(() => expect(seen.stderr).toContain('shrinking'));
  child.kill('SIGINT');
  const { code, stdout } = await done;
  expect([code, stdout, existsSync(output)]).toEqual([
    1,
    expect.stringContaining('run 1 fails "expect"'),
    true,
  ]);
});

test.each([
  [['--shard', '3/2'], 'I from 1 to N'],
  [['--invariants', 'noloop'], 'did you mean "noLoops"?'],
])('%j is refused', async (args, message) => {
  expect(await catenet('explore', DIAMOND, ...args)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('a search in which no run could be judged does not pass, and says why', async () => {
  const plugin = file('boom.js', 'export default (g) => (g.after(100, () => process.exit(0)), {});');
  const flags = ['--runs', '2', '--jobs', '1', '--protocol', plugin, '--invariants', 'converged'];
  expect(await catenet('explore', DIAMOND, ...flags)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('no verdict; 2 not judged'),
    stderr: expect.stringContaining('process.exit is not for a plug-in'),
  });
});

test('a plug-in that ends its thread ends the search', async () => {
  const plugin = file(
    'exit.js',
    'export default (g) => (g.after(100, () => globalThis.process.exit(0)), {});',
  );
  expect(await catenet('explore', DIAMOND, '--jobs', '1', '--protocol', plugin)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('run 1 ended its thread'),
  });
});

test("if the invariants' echoes break the user's expectation, the written scenario includes them", async () => {
  const own = ['--expect', 'icmp: { at: h1, type: echo-reply, is: 0 }', '-o', file('echoed.yaml')];
  const { code, findings } = await explore(DIAMOND, '--spare', 'h1,h2', '--faults', 'restart', ...own);
  expect([code, findings]).toMatchObject([1, [{ invariant: 'expect' }]]);
  expect(await replay(file('echoed.yaml'))).toMatchObject({ passed: false });
});
