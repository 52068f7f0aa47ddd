import { setTimeout as sleep } from 'node:timers/promises';
import { startLab } from 'catenet';
import { describeWithDocker, docker, remainsOf } from '../support/docker';

describeWithDocker('the API on docker', () => {
  describe('examples/failover.test.ts', () => {
    process.env.CATENET_BACKEND = 'docker';
    jest.requireActual('../../examples/failover.test');
  });

  test('a fault heals on time between calls, and disposing in mid-step leaves nothing', async () => {
    await using lab = await startLab({ nets: ['a'], gateways: { g: { nets: ['a'] } } });
    const paused = () =>
      docker('ps', '-q', `--filter=label=catenet.lab=${lab.name}`, '--filter=status=paused');
    expect(lab.backend).toBe('docker');
    await lab.inject({ pause: 'g', for: '2s' });
    expect(await paused()).not.toBe('');
    await sleep(3000);
    expect(await paused()).toBe('');
    const waiting = expect(lab.step({ wait: '1h' })).rejects.toThrow('disposed of');
    await sleep(50);
    await Promise.all([lab.dispose(), waiting]);
    expect(await remainsOf(lab.name)).toEqual([]);
  });
});
