// A report describes its own run, also when that run is refused or the report does not fit the disk.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { catenet, catenetOk, catenetOnFullDisk } from '../../support/cli';
import { LINK_STATE, scenarioText, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const read = (name: string): string => readFileSync(file(name), 'utf8');
const FORMATS = ['json', 'junit', 'html'];
const good = (): string => file('good.yaml', scenarioText(['expect: { converged: true }']));
const bad = (): string => file('bad.yaml', scenarioText(['kill: g0']));

/** Returns the flags for three report files, each of which already contains an earlier passing run. */
const olderReports = (): string[] =>
  FORMATS.flatMap((format) => [`--${format}`, file(`r.${format}`, read(`passed.${format}`))]);

beforeAll(() =>
  catenetOk(
    'run',
    good(),
    '--backend=sim',
    ...FORMATS.flatMap((each) => [`--${each}`, file(`passed.${each}`)]),
  ),
);

test.each<[string, () => string[]]>([
  ['no node', () => [bad()]],
  ['no such file', () => [file('absent.yaml')]],
  ['missing required argument', () => []],
  ['unknown option', () => [good(), '--bogus']],
  ['expected a whole number', () => [good(), '--seed', 'x']],
  ['expected a whole number', () => [good(), '--seed']],
  ['expected a URL', () => [good(), '--redis', 'x']],
  ['--engines needs docker', () => [good(), '--engines', 'a,b']],
  ['--keep needs docker', () => [good(), '--keep']],
  ['--management needs', () => [good(), '--management']],
])('after "%s", each report says so', async (message, args) => {
  expect((await catenet('run', '--backend=sim', ...args(), ...olderReports())).code).toBe(2);
  expect(JSON.parse(read('r.json')).passed).toBe(false);
  expect(read('r.junit')).toMatch(/<testsuites [^>]*errors="1"/);
  expect(read('r.html')).toContain('<title>ERROR');
  for (const format of FORMATS) expect(read(`r.${format}`)).toContain(message);
});

testOnPosix(
  'standard output gets the report of a refusal, and a pipe with no reader is not waited for',
  async () => {
    execFileSync('mkfifo', [file('pipe')]);
    const { code, stdout, stderr } = await catenet('run', bad(), '--json', '-', '--junit', file('pipe'));
    expect([code, JSON.parse(stdout)]).toEqual([
      2,
      { format: 1, passed: false, error: stderr.trim(), scenarios: [] },
    ]);
  },
);

test.each([
  ['no node', () => [bad()]],
  ['unknown option', () => [good(), '--json', '--bogus']],
])('after "%s", the page of compare says so', async (message, args) => {
  expect((await catenet('compare', ...args(), '--html', file('c.html', read('passed.html')))).code).toBe(2);
  expect(read('c.html')).toMatch(new RegExp(`<title>ERROR[^]*${message}`));
});

test.each([
  ['scenario.yaml', 'anything'],
  ['broken.json', '{ "topology": "t.yaml" "steps": [ '],
  ['topology', 'nets: [a]\ngateways: {'],
  ['plugin.ts', readFileSync(LINK_STATE, 'utf8')],
  ['plugin', 'export default () => ({});'],
  ['imported.json', '{ "cost": 3 }'],
])('the report of a refusal does not replace %s', async (name, text) => {
  const path = file(name, text);
  for (const args of [[], [bad()]]) expect((await catenet('run', '--json', path, ...args)).code).toBe(2);
  expect(read(name)).toBe(text);
});

testOnPosix('a report that does not fit the disk is an error in every report', async () => {
  const { code, stderr } = await catenetOnFullDisk(8, ['run', good(), '--backend=sim', ...olderReports()]);
  expect([code, stderr]).toEqual([
    3,
    expect.stringMatching(/^catenet: .*r.html: cannot write it: EFBIG.*\n$/),
  ]);
  expect(JSON.parse(read('r.json')).passed).toBe(false);
  for (const format of FORMATS) expect(read(`r.${format}`)).toContain('r.html: cannot write it');
});

testOnPosix('where nothing can be written, the older reports are removed', async () => {
  expect((await catenetOnFullDisk(0, ['run', good(), '--backend=sim', ...olderReports()])).code).toBe(3);
  expect(FORMATS.filter((format) => existsSync(file(`r.${format}`)))).toEqual([]);
});

(existsSync('/dev/full') ? test : test.skip)('a report that fails last is an error of the run', async () => {
  const { code } = await catenet(
    'run',
    good(),
    '--backend=sim',
    '--json',
    file('r.json'),
    '--junit=/dev/full',
  );
  expect([code, JSON.parse(read('r.json'))]).toMatchObject([
    3,
    {
      passed: false,
      error: expect.stringContaining('/dev/full: cannot write it'),
      scenarios: [{ passed: true }],
    },
  ]);
});
