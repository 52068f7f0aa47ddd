import { DockerEngine } from '../../orchestrator/backends/docker/engine';
import { ensureImage } from '../../orchestrator/backends/docker/image';
import { launch } from '../../orchestrator/backends/docker/launch';
import { runSteps } from '../../orchestrator/scenario/runner';
import { catenet } from '../support/cli';
import { describeWithDocker, remainsOf, testLabs } from '../support/docker';
import { FAILING, LOOPING } from '../support/failing';
import { scenarioText, scratch } from '../support/files';
import { ODD_NAMES, ODD_STEPS } from '../support/names';
import { scenarioOf } from '../support/sim';

describeWithDocker('scenarios in containers', () => {
  const file = scratch();
  const newLab = testLabs();

  async function run(path) {
    const lab = newLab();
    const { code, stdout, stderr } = await catenet('run', path, '--lab', lab, '--json', '-');
    expect({ stderr, remains: await remainsOf(lab) }).toEqual({ stderr, remains: [] });
    const [scenario] = JSON.parse(stdout).scenarios;
    expect(scenario).toMatchObject({
      backend: 'docker',
      injector: process.env.CATENET_TEST_NETEM_LACK ? 'link' : 'netem',
      passed: code === 0,
    });
    return { code, scenario, failure: code === 0 ? '' : stderr };
  }

  test('names are always text', async () => {
    expect((await run(file('odd.yaml', scenarioText(ODD_STEPS, ODD_NAMES)))).failure).toBe('');
  });

  test('a plug-in that throws ends even a wait, with its name and its stack', async () => {
    file(
      'bad.ts',
      'export default () => ({\n  onNet(net: string) {\n    throw new Error(`no ${net}`);\n  },\n});',
    );
    const topology = '{ nets: [n], gateways: { g: { nets: [n], protocol: ./bad.ts } } }';
    const { code, scenario } = await run(file('bad.yaml', scenarioText(['wait: 1h'], topology)));
    expect([code, scenario.error]).toEqual([
      1,
      'plug-in ./bad.ts threw in gateway g: Error: no 1\n    at Object.onNet (bad.ts:3:11)',
    ]);
  });

  test('noLoops can fail; the run exits 1 with the last events, and leaves nothing', async () => {
    const { code, scenario } = await run(file('loop.yaml', scenarioText(LOOPING.steps, LOOPING.topology)));
    expect([code, scenario.steps.length]).toEqual([1, LOOPING.steps.length]);
    const { seen, events, startMs, tookMs } = scenario.steps.at(-1);
    expect(seen).toMatch(/a -> c -> b -> a/);
    const { atMs } = events.find(({ text }) => text === 'a: neighbor edge on feed is down');
    expect(atMs).toBeGreaterThan(scenario.steps.at(-2).startMs);
    expect(atMs).toBeLessThan(startMs + tookMs);
  });

  test('each other kind of expectation can fail', async () => {
    const engine = await DockerEngine.connect();
    await ensureImage(engine, { note: () => undefined });
    const { topology } = scenarioOf(scenarioText(['wait: 0s']));
    const { lab, remove } = await launch({
      engine,
      topology,
      name: newLab(),
      seed: 1,
      injector: 'link',
      stays: false,
    });
    try {
      for (const [steps, seen] of Object.values(FAILING)) {
        // They share a lab. Cutting and healing these two nets clears what the one before has left there.
        const reset = [
          'cut: { net: north }',
          'cut: { net: east }',
          'heal: all',
          'expect: { converged: true }',
        ];
        const results = [];
        await runSteps(scenarioOf(scenarioText([...reset, ...steps])), lab, {
          onStep: (step) => results.push(step),
        });
        expect(results).toHaveLength(reset.length + steps.length);
        expect(results.at(-1)).toMatchObject({ passed: false, seen: expect.stringMatching(seen) });
      }
    } finally {
      await remove();
    }
  });
});
