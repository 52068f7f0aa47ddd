// catenet runs in a network namespace of its own, as it does in a container into which the engine's socket is mounted.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { DockerEngine } from '../../orchestrator/backends/docker/engine/engine';
import { ensureImage } from '../../orchestrator/backends/docker/image/image';
import { whyPortsAreOutOfReach } from '../../orchestrator/backends/docker/image/port-probe';
import { launch } from '../support/cli';
import { describeWithDocker, docker, PAIR } from '../support/docker';
import { ROOT, scenarioText, scratch } from '../support/files';

const file = scratch();
const UNSHARE = process.getuid?.() === 0 ? ['--net'] : ['--net', '--map-root-user'];
const canUnshare = spawnSync('unshare', [...UNSHARE, 'docker', 'version'], { stdio: 'ignore' }).status === 0;
const resources = async () => [await docker('ps', '-aq'), await docker('network', 'ls', '-q')];

describeWithDocker("the engine's published ports", () => {
  (canUnshare ? test : test.skip)(
    'are out of reach from another namespace, so `auto` takes sim (needs unshare)',
    async () => {
      const before = await resources();
      const scenario = file('s.yaml', scenarioText(['expect: { converged: true }'], PAIR));
      const catenet = [process.execPath, join(ROOT, 'dist/cli.js'), 'run', scenario];
      const { code, stderr } = await launch('unshare', [...UNSHARE, ...catenet]).done;
      expect([code, stderr.match(/^backend: .*/gm)]).toEqual([
        0,
        [expect.stringMatching(/^backend: sim \(a lab's Redis .* out of reach from here: connect E/)],
      ]);
      expect(await resources()).toEqual(before);
    },
  );

  test('are in reach from here, when a container has to show that', async () => {
    const engine = await DockerEngine.connect();
    await ensureImage(engine, { note() {} });
    jest.spyOn(engine, 'socketPath', 'get').mockReturnValue(undefined);
    const call = jest.spyOn(engine, 'call');
    expect(await whyPortsAreOutOfReach(engine)).toBeUndefined();
    expect(call).toHaveBeenCalledWith(expect.stringMatching(/^inspect .*probe/), expect.anything());
  });
});
