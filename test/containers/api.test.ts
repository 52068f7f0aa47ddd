import { readdirSync } from 'node:fs';
import { runScenario, startLab } from 'catenet';
import { eventually } from '../support/cli';
import { describeWithDocker, docker, remainsOf } from '../support/docker';
import { scratch } from '../support/files';

const file = scratch();

describeWithDocker('the API on docker', () => {
  describe('examples/failover.test.ts', () => {
    process.env.CATENET_BACKEND = 'docker';
    jest.requireActual('../../examples/failover.test');
  });

  test('runScenario reports a failure with its logs, and removes its lab', async () => {
    const lines = [];
    const report = await runScenario(
      {
        topology: { nets: ['a'], gateways: { g: { nets: ['a'] } } },
        steps: [
          { expect: { converged: true } },
          { expect: { route: { from: 'g', to: 'a', distance: 1 } }, within: '1s' },
        ],
      },
      { backend: 'docker', logs: file('logs'), log: (line) => lines.push(line) },
    );
    expect(report).toMatchObject({
      backend: 'docker',
      passed: false,
      steps: [{ passed: true }, { passed: false }],
    });
    expect(readdirSync(report.logs)).toContain('g.log');
    expect(await remainsOf(/^starting lab (.+)$/m.exec(lines.join('\n'))[1])).toEqual([]);
  });

  test('a fault heals on time between calls, and disposing during a step removes the lab', async () => {
    const lines = [];
    await using lab = await startLab(
      { nets: ['a'], gateways: { g: { nets: ['a'] } } },
      { log: (line) => lines.push(line) },
    );
    const paused = () =>
      docker('ps', '-q', `--filter=label=catenet.lab=${lab.name}`, '--filter=status=paused');
    expect(lab.backend).toBe('docker');
    await lab.inject({ pause: 'g', for: '1s' });
    await eventually(async () => expect(await paused()).toBe(''));
    const waiting = expect(lab.step({ wait: '1h' })).rejects.toThrow('disposed of');
    await eventually(() => expect(lines).toContain('wait 3600s'));
    await Promise.all([lab.dispose(), waiting]);
    expect(await remainsOf(lab.name)).toEqual([]);
  });
});
