import { setImmediate } from 'node:timers/promises';
import { sweep } from '../../../orchestrator/backends/docker/inventory';

test('a sweep removes containers one at a time, then networks, and one that is stuck strands no other', async () => {
  const log = [];
  const removable = (id) => ({
    async remove() {
      log.push(`${id} begins`);
      await setImmediate();
      if (id === 'a') throw new Error('a is stuck');
      log.push(`${id} is gone`);
    },
  });
  const docker = {
    listContainers: async () => ['a', 'b', 'c'].map((Id) => ({ Id, Names: [Id] })),
    listNetworks: async () => [{ Id: 'net' }],
    getContainer: removable,
    getNetwork: removable,
  };
  await expect(sweep({ call: (_, work) => work(docker) }, 'label', 'lab')).rejects.toThrow('a is stuck');
  expect(log.join(', ')).toBe('a begins, b begins, b is gone, c begins, c is gone, net begins, net is gone');
});
