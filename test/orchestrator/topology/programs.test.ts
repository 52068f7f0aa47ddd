import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync, truncateSync } from 'node:fs';
import { resolve } from 'node:path';
import { inlineTopology } from '../../../orchestrator/explore/scenario-text';
import { locationOfObject } from '../../../orchestrator/input/object';
import { readYaml } from '../../../orchestrator/input/yaml';
import { programOf } from '../../../orchestrator/topology/common/topology';
import { loadTopology, readTopology } from '../../../orchestrator/topology/load';
import { FILE_LIMITS, FileLister } from '../../../orchestrator/topology/programs/local-files';
import { catenet } from '../../support/cli';
import { scratch } from '../../support/files';
import { describeOnPosix } from '../../support/posix';

const file = scratch();
const topologyFile = (...hosts) =>
  file(
    'lab/t.yaml',
    `nets: [n]\ngateways: { g: { nets: [n] } }\nhosts:\n${hosts.map((host) => `  ${host}\n`).join('')}`,
  );
const host = (name, keys = '') => `${name}: { net: n, command: x, ${keys} }`;
const programWith = (keys) => programOf(loadTopology(topologyFile(host('h', keys))), 'h');

beforeAll(() => {
  file('lab/a.conf', 'a');
  file('lab/etc/hosts', '');
});

describe('files', () => {
  test('a local path is relative to the file that names it, or for an object to the working directory', () => {
    expect(programWith('files: { /etc//a.conf: a.conf, /srv/: ./etc }').files).toEqual([
      { target: '/etc/a.conf', source: file('lab/a.conf') },
      { target: '/srv', source: file('lab/etc') },
    ]);
    const hosts = { h: { net: 'n', command: 'x', files: { '/p': 'package.json' } } };
    const topology = readTopology(
      locationOfObject('topology', { nets: ['n'], gateways: { g: { nets: ['n'] } }, hosts }),
    );
    expect(programOf(topology, 'h').files).toEqual([{ target: '/p', source: resolve('package.json') }]);
  });

  test.each([
    ['/a: missing', /t.yaml:4:41: cannot copy "missing": .*missing: no such file or folder$/],
    ['./a.conf: /etc/a.conf', /t.yaml:4:37: "\.\/a.conf" is not an absolute path/],
    ['/: etc', /nothing can replace "\/"/],
    ['/a/../b: a.conf', /without "\.\."/],
    ['"/a\\n": a.conf', /control character/],
    [`/${'x'.repeat(256)}: a.conf`, /too long for Linux/],
    ['/proc/a: a.conf', /nothing can be copied to \/proc/],
    ['/etc: etc', /nothing can be copied to \/etc\/hosts/],
    ['/srv/: a.conf', /"a.conf" is a file, so add its name/],
    ['/a: a.conf, //a: a.conf', /"\/a" is given twice/],
    ['/a/b/c: a.conf, /a: a.conf', /"\/a\/b\/c" cannot be in "\/a", which is a file/],
    ['/a: ', /expected text, found nothing/],
  ])('{ %s } is refused', (files, message) =>
    expect(() => programWith(`files: { ${files} }`)).toThrow(message),
  );

  test('`check` refuses a missing file, and no report overwrites a file that a program is given', async () => {
    const missing = await catenet('check', topologyFile(host('h', 'files: { /a: missing }')));
    expect(missing).toMatchObject({ code: 2, stderr: expect.stringContaining('cannot copy "missing"') });
    topologyFile(host('h', 'files: { /a: a.conf }'));
    const scenario = file('lab/s.yaml', 'topology: t.yaml\nsteps: [wait: 0s]');
    expect(await catenet('run', scenario, '--backend', 'sim', '--json', file('lab/a.conf'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('this command also uses that file'),
    });
    expect(readYaml(file('lab/a.conf')).value).toBe('a');
  });

  test('a topology that is saved elsewhere still names the same files', () => {
    const { value } = readYaml(topologyFile(host('h', 'files: { /a: a.conf }')));
    const saved = inlineTopology(
      { value, name: 't', folder: file('lab'), override: undefined },
      file('other'),
    );
    expect(saved.get('hosts').get('h').get('files').get('/a')).toBe('../lab/a.conf');
  });

  test.each([
    [{ entries: 3 }, 'at most 3 files and folders'],
    [{ depth: 2 }, 'nested more than 2 deep'],
  ])('the limit %j', (limit, message) => {
    file('deep/a/b/c', '');
    const lister = new FileLister({ ...FILE_LIMITS, ...limit });
    expect(() => lister.list({ target: '/a', source: file('deep') })).toThrow(message);
  });
});

describeOnPosix('files on POSIX', () => {
  const list = (name) => new FileLister().list({ target: '/t', source: file(name) }).entries;

  test('the limit of size is for all the files of a host together', () => {
    truncateSync(file('lab/big', ''), 600 * 2 ** 20);
    expect(programWith('files: { /a: big }').files).toHaveLength(1);
    expect(() => programWith('files: { /a: big, /b: big }')).toThrow('at most 1024 MiB');
  });

  test('modes are kept; a link to a file of the folder stays, and any other is followed', () => {
    chmodSync(file('tree/lib/run', 'run'), 0o4750);
    file('tree/bin/plain', '');
    symlinkSync(file('tree/lib/run'), file('tree/bin/run'));
    symlinkSync('../lab/a.conf', file('tree/outside'));
    expect(list('tree')).toMatchObject([
      { path: '', kind: 'folder' },
      { path: 'bin', kind: 'folder' },
      { path: 'bin/plain', kind: 'file' },
      { path: 'bin/run', kind: 'link', target: '../lib/run' },
      { path: 'lib', kind: 'folder' },
      { path: 'lib/run', kind: 'file', mode: 0o750, size: 3 },
      { path: 'outside', kind: 'file', size: 1 },
    ]);
  });

  test.each([
    ['up', (path) => symlinkSync('..', path), 'a link to a folder that contains it'],
    ['self', (path) => symlinkSync('entry', path), 'its links form a loop'],
    ['dangling', (path) => symlinkSync('nothing', path), 'a link to a file or folder that does not exist'],
    ['pipe', (path) => execFileSync('mkfifo', [path]), 'it is a device, a pipe or a socket'],
  ])('a folder with a bad entry is refused: %s', (name, create, message) => {
    file(`${name}/other`, '');
    create(file(`${name}/entry`));
    expect(() => list(name)).toThrow(new RegExp(`${name}/entry: cannot copy it: .*${message}`));
  });
});

test.each([
  ['setup: a b', [['sh', '-c', 'a b']]],
  [
    'setup: [a, [b, c]]',
    [
      ['sh', '-c', 'a'],
      ['b', 'c'],
    ],
  ],
  ['setup: []', undefined],
])('%s', (keys, setup) => expect(programWith(keys).setup).toEqual(setup));

test.each([
  ['ready: a b', { command: ['sh', '-c', 'a b'], exit: '0', withinMs: 30_000 }],
  ['ready: [a, b]', { command: ['a', 'b'], output: [], withinMs: 30_000 }],
  [
    'ready: { command: a, output: OK, within: 2s }',
    { output: [{ kind: 'contains', text: 'OK' }], withinMs: 2000 },
  ],
  ['ready: { command: a, timeout: 45s }', { timeoutMs: 45_000, withinMs: 45_000 }],
])('%s', (keys, ready) => expect(programWith(keys).ready).toMatchObject(ready));

test.each([
  [
    [host('h', 'ready: { command: a, stdout: { matches: "(" } }')],
    /:4:\d+: "\(" is not a JavaScript regular/,
  ],
  [[host('h', 'ready: { output: OK }')], /missing key "command"/],
  [[host('h', 'ready: { node: h, command: a }')], /"node" is not needed/],
  [[host('h', 'after: [h]')], /"h" cannot start after itself$/],
  [[host('primary'), host('h', 'after: primery')], /:5:35: no host "primery"; did you mean "primary"\?$/],
  [[host('h', 'after: [g]')], /"g" runs no program/],
  [[host('h', 'after: [t]'), 't: { net: n, tun: true }'], /"t" runs no program/],
  [
    [host('x', 'after: a'), host('a', 'after: b'), host('b', 'after: c'), host('c', 'after: a')],
    /:5:\d+: "after" forms a cycle, so none of these can start: a after b after c after a$/,
  ],
  ...['files: { /a: a.conf }', 'setup: a', 'ready: a', 'after: [h]'].map((keys) => [
    [host('h'), `t: { net: n, tun: true, ${keys} }`],
    /needs an "image" or a "command"; .* add "command: sleep infinity"$/,
  ]),
])('%j is refused', (hosts, message) => expect(() => loadTopology(topologyFile(...hosts))).toThrow(message));

test('two ways to the same host are no cycle', () => {
  const hosts = [host('a', 'after: [b, c]'), host('b', 'after: d'), host('c', 'after: d'), host('d')];
  expect(programOf(loadTopology(topologyFile(...hosts)), 'a').after).toEqual(['b', 'c']);
});
