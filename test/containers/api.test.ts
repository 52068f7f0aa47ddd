import { startLab } from 'catenet';
import { eventually } from '../support/cli';
import { describeWithDocker, docker, remainsOf } from '../support/docker';

describeWithDocker('the API on docker', () => {
  describe('examples/failover.test.ts', () => {
    process.env.CATENET_BACKEND = 'docker';
    jest.requireActual('../../examples/failover.test');
  });

  test('a fault heals on time between calls, and disposing in mid-step leaves nothing', async () => {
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
