import { spawnSync } from 'node:child_process';
import { ownerStatus, thisOwner } from '../../orchestrator/base/owner';

const like = (changes) => JSON.stringify({ ...JSON.parse(thisOwner()), ...changes });
const { pid: ended } = spawnSync(process.execPath, ['--version']);

test.each([
  ['this process', like({}), 'alive'],
  ['a process that has ended', like({ pid: ended }), 'dead'],
  ['a process on another machine', like({ pid: ended, host: 'elsewhere' }), 'unknown'],
  ['a process in another container', like({ pid: ended, namespace: 'pid:[1]' }), 'unknown'],
  ['a whole group of processes', like({ pid: -ended }), 'unknown'],
  ["somebody else's label", 'alice', 'unknown'],
  ['an empty label', 'null', 'unknown'],
  ...(process.platform === 'linux'
    ? [
        ['an earlier process with the same pid', like({ since: '1' }), 'dead'],
        ['a process from before a reboot', like({ boot: 'earlier' }), 'dead'],
      ]
    : []),
])('the status of an owner: %s', (_, owner, fate) => {
  expect(ownerStatus(owner)).toBe(fate);
});
