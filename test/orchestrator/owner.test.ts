import { spawnSync } from 'node:child_process';
import { ownerStatus, thisOwner } from '../../orchestrator/base/owner';

const like = (changes) => JSON.stringify({ ...JSON.parse(thisOwner()), ...changes });
const { pid: ended } = spawnSync(process.execPath, ['--version']);

test.each([
  ['this process', like({}), 'alive'],
  ['one that has ended', like({ pid: ended }), 'dead'],
  ['one on another machine', like({ pid: ended, host: 'elsewhere' }), 'unknown'],
  ['one in another container', like({ pid: ended, namespace: 'pid:[1]' }), 'unknown'],
  ['a whole group of processes', like({ pid: -ended }), 'unknown'],
  ["somebody else's label", 'alice', 'unknown'],
  ['an empty one', 'null', 'unknown'],
  ...(process.platform === 'linux'
    ? [
        ['one whose number this process has been given since', like({ since: '1' }), 'dead'],
        ['one from before a reboot', like({ boot: 'earlier' }), 'dead'],
      ]
    : []),
])('the status of an owner: %s', (_, owner, fate) => {
  expect(ownerStatus(owner)).toBe(fate);
});
