import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { catenet, launchCatenet } from '../../support/cli';
import { scratch } from '../../support/files';

const file = scratch();

test('init writes a scenario that passes, and says what the CI job lacks', async () => {
  expect(await catenet('init', file('new/deep'))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('needs catenet in package.json'),
  });
  expect(await catenet('run', file('new/deep/scenarios'), '--backend', 'sim')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('PASS failover'),
  });
});

test('init uses the current folder, and lists what it wrote', async () => {
  file('here/package.json', '\uFEFF{ "devDependencies": { "catenet": "file:catenet.tgz" } }');
  expect(await launchCatenet(['init'], { cwd: file('here') }).done).toEqual({
    code: 0,
    stdout: 'topology.yaml\nscenarios/failover.yaml\n.github/workflows/catenet.yml\n',
    stderr: 'next: npx catenet run scenarios --html report.html\n',
  });
});

test.each([
  ['a file of that name', 'scenarios/failover.yaml', 'failover.yaml: it exists already'],
  ['a file where a folder belongs', '.github', 'part of its path is not a folder'],
])('init writes nothing if it finds %s', async (name, path, message) => {
  const mine = file(`${name}/${path}`, 'mine');
  expect(await catenet('init', file(name))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  expect([readdirSync(file(name)).length, readFileSync(mine, 'utf8')]).toEqual([1, 'mine']);
});

test('init does not write through a link', async () => {
  file('linked/.keep', '');
  symlinkSync(file('elsewhere'), file('linked/topology.yaml'));
  expect(await catenet('init', file('linked'))).toMatchObject({ code: 2 });
  expect(existsSync(file('elsewhere'))).toBe(false);
});
