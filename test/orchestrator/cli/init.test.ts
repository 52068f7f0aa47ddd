// test/containers/installed.test.ts runs the CI job itself, in a clone of a project.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { extract } from 'tar-stream';
import { parse } from 'yaml';
import { catenet, catenetOk, launchCatenet } from '../../support/cli';
import { ROOT, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const WORKFLOW = '.github/workflows/catenet.yml';
const ARCHIVE = '.github/catenet/catenet.tgz';
const FILES = ['topology.yaml', 'scenarios/failover.yaml', WORKFLOW, '.github/catenet/.gitignore', ARCHIVE];
const INSTALL = `npm install --prefix . --save-dev ./${ARCHIVE}`;
const initIn = (folder) => launchCatenet(['init'], { cwd: file(folder) }).done;

describe('in a new folder', () => {
  const at = (path) => file(`new/deep/${path}`);
  let result;
  beforeAll(async () => (result = await catenet('init', at('.'))));

  test('init writes a scenario that passes, and says how to install catenet there', async () => {
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining(INSTALL) });
    expect(await catenetOk('run', at('scenarios'), '--backend', 'sim')).toContain('PASS failover');
  });

  test('the archive has the files that npm packs', async () => {
    const packed = {};
    const entries = extract();
    entries.end(gunzipSync(readFileSync(at(ARCHIVE))));
    for await (const entry of entries) packed[entry.header.name] = await buffer(entry);
    const listing = execSync('npm pack --dry-run --ignore-scripts --json --silent', { cwd: ROOT });
    const [{ files }] = Object.values(JSON.parse(listing));
    expect(Object.keys(packed).sort()).toEqual(files.map(({ path }) => `package/${path}`).sort());
    const differs = ({ path }) => !packed[`package/${path}`].equals(readFileSync(join(ROOT, path)));
    expect(files.filter(differs)).toEqual([]);
  });

  test('the job can only read the repository, has a time limit, and never calls npx', () => {
    const text = readFileSync(at(WORKFLOW), 'utf8');
    const { permissions, jobs } = parse(text);
    expect([permissions, jobs.scenarios['timeout-minutes']]).toEqual([{ contents: 'read' }, 20]);
    expect(text).not.toContain('npx');
  });

  (process.env.CATENET_TEST_ACTIONLINT_LACK ? test.skip : test)('actionlint accepts the job', () => {
    expect(spawnSync('actionlint', [at(WORKFLOW)], { encoding: 'utf8' })).toMatchObject({
      status: 0,
      stdout: '',
    });
  });
});

test('init uses the current folder, lists what it wrote, and leaves package.json alone', async () => {
  const manifest = '\uFEFF{ "devDependencies": { "catenet": "file:catenet.tgz" } }';
  const path = file('here/package.json', manifest);
  file('here/node_modules/catenet/package.json', '{}');
  expect(await initIn('here')).toEqual({
    code: 0,
    stdout: FILES.map((name) => `${normalize(name)}\n`).join(''),
    stderr:
      `commit all of these files: the CI job installs catenet from ${ARCHIVE}\n` +
      'next:\n  npx --no catenet run scenarios --html report.html\n',
  });
  expect(readFileSync(path, 'utf8')).toBe(manifest);
});

test.each([
  ['tarball', 'file:../catenet-0.1.0.tgz', true],
  ['folder', '../catenet', true],
  ['local clone', 'git+file:///src/catenet', true],
  ['remote', 'git+https://example.org/catenet.git', false],
  ['number', 7, false],
])('whether init warns of a dependency on a %s, %s, is %s', async (name, catenet, warns) => {
  file(`${name}/package.json`, `\uFEFF${JSON.stringify({ dependencies: { catenet } })}`);
  file(`${name}/node_modules/catenet/package.json`, '{}');
  const { code, stderr } = await initIn(name);
  expect([code, stderr.includes('other machines do not'), stderr.includes(INSTALL)]).toEqual([
    0,
    warns,
    warns,
  ]);
});

test('init says that GitHub does not look for the job in a subfolder', async () => {
  file('repository/.git/HEAD', '');
  const warning = 'only if this folder is the top of a repository';
  expect((await catenet('init', file('repository/lab'))).stderr).toContain(warning);
  expect((await initIn('repository')).stderr).not.toContain(warning);
});

test.each([
  ['a file of that name', 'scenarios/failover.yaml', 'failover.yaml: it exists already'],
  ['an archive of that name', ARCHIVE, 'catenet.tgz: it exists already'],
  ['a file where a folder belongs', '.github', 'part of its path is not a folder'],
])('init writes nothing if it finds %s', async (name, path, message) => {
  const mine = file(`${name}/${path}`, 'mine');
  expect(await catenet('init', file(name))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect([readdirSync(file(name)).length, readFileSync(mine, 'utf8')]).toEqual([1, 'mine']);
});

testOnPosix('init does not write through a link', async () => {
  file('linked/.keep', '');
  symlinkSync(file('elsewhere'), file('linked/topology.yaml'));
  expect(await catenet('init', file('linked'))).toMatchObject({ code: 2 });
  expect(existsSync(file('elsewhere'))).toBe(false);
});
