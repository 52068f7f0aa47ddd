import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenet } from '../support/cli';
import { describeWithDocker, remainsOf, testLabs } from '../support/docker';
import { FAILING, LOOPING } from '../support/failing';
import { scenarioText, scratch } from '../support/files';
import { ODD_NAMES, ODD_STEPS } from '../support/names';

const BAD_PLUGIN = `const drawn = Math.random();
export default () => ({
  onNet() {
    throw new Error(\`drew \${drawn}\`);
  },
});`;

describeWithDocker('scenarios in containers, by one command', () => {
  const file = scratch();
  const lab = testLabs()();
  let paths, result;
  const resultOf = (name, { stdout } = result) =>
    JSON.parse(stdout).scenarios.find((scenario) => scenario.name === name);

  beforeAll(async () => {
    file('bad.ts', BAD_PLUGIN);
    const withPlugin = LOOPING.topology
      .replace('edge: {', 'edge: { protocol: ./bad.ts, neighbors: [],')
      .replace(' a: {', ' a: { neighbors: [b, c],');
    const texts = {
      odd: scenarioText(ODD_STEPS, ODD_NAMES),
      'odd-again': scenarioText(['expect: { converged: true }'], ODD_NAMES),
      loop: scenarioText(LOOPING.steps, LOOPING.topology),
      bad: `seed: 7\n${scenarioText(['wait: 1h'], withPlugin)}`,
    };
    for (const [kind, [steps]] of Object.entries(FAILING))
      texts[kind] = scenarioText(['expect: { converged: true }', ...steps]);
    paths = Object.entries(texts).map(([name, text]) => file(`${name}.yaml`, text));
    result = await catenet('run', ...paths, '--lab', lab, '--json', '-');
    if (result.stdout === '') throw new Error(result.stderr);
  }, 600_000);

  test('keep their order, share a lab for each wiring, exit 1 and remove the lab', async () => {
    const injector = process.env.CATENET_TEST_NETEM_LACK ? 'link' : 'netem';
    expect(JSON.parse(result.stdout).scenarios).toMatchObject(
      paths.map((path) => ({ file: path, backend: 'docker', injector })),
    );
    expect(result.stderr.match(/^starting lab /gm)).toHaveLength(3);
    expect([result.code, await remainsOf(lab)]).toEqual([1, []]);
  });

  test.each(['odd', 'odd-again'])('names are always text: %s', (name) => {
    const { passed, error, steps } = resultOf(name);
    expect({ passed, error, failed: steps.filter((step) => !step.passed) }).toEqual({
      passed: true,
      failed: [],
    });
  });

  test('noLoops can fail, and shows the last events', () => {
    const { steps } = resultOf('loop');
    expect(steps).toHaveLength(LOOPING.steps.length);
    const { passed, seen, events, startMs, tookMs } = steps.at(-1);
    expect([passed, seen]).toEqual([false, expect.stringMatching(/a -> c -> b -> a/)]);
    const { atMs } = events.find(({ text }) => text === 'a: neighbor edge on feed is down');
    expect(atMs).toBeGreaterThan(steps.at(-2).startMs);
    expect(atMs).toBeLessThan(startMs + tookMs);
  });

  test("a plug-in loaded by a reset uses the scenario's seed, and its exception ends even a wait", async () => {
    expect(resultOf('bad').error).toMatch(
      /^plug-in \.\/bad\.ts threw in gateway edge: Error: drew 0\.\d+\n {4}at Object\.onNet \(bad\.ts:4:11\)$/,
    );
    const onSim = await catenet('run', file('bad.yaml'), '--backend', 'sim', '--json', '-');
    expect(resultOf('bad').error).toBe(resultOf('bad', onSim).error);
  });

  test.each(Object.entries(FAILING))('%s can fail', (kind, [steps, seen]) => {
    expect(resultOf(kind).steps).toHaveLength(1 + steps.length);
    expect(resultOf(kind).steps.at(-1)).toMatchObject({ passed: false, seen: expect.stringMatching(seen) });
  });

  test("a failure's logs contain nothing from earlier scenarios", () => {
    const logOf = (name) => readFileSync(join(resultOf(name).logs, 'g1.log'), 'utf8');
    expect(logOf('converged')).toContain('cut on north');
    expect(logOf('route')).toContain('neighbor g2 on north is up');
    expect(logOf('route')).not.toContain('cut on north');
  });
});
