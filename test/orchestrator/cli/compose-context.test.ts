// The folder from which a compose file builds the image.
import { closeSync, cpSync, openSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { parse } from 'yaml';
import { DIAMOND, ROOT, scratch } from '../../support/files';

const file = scratch();
const PACKAGE = 'project/node_modules/.store/catenet@1';

beforeAll(() => {
  for (const path of ['package.json', 'dist/cli.js']) cpSync(join(ROOT, path), file(`${PACKAGE}/${path}`));
  symlinkSync(file(PACKAGE), file('project/node_modules/catenet'), 'junction');
  symlinkSync(join(ROOT, 'node_modules'), file(`${PACKAGE}/node_modules`), 'junction');
  for (const folder of ['project/labs', 'elsewhere']) file(`${folder}/.keep`, '');
});

const compose = (cwd, args = [], stdout = 'pipe') =>
  execFileSync(process.execPath, [file(`${PACKAGE}/dist/cli.js`), 'compose', DIAMOND, ...args], {
    cwd: file(cwd),
    encoding: 'utf8',
    stdio: ['ignore', stdout, 'pipe'],
  });
const contextIn = (text) => parse(text).services.redis.build.context;

test.each([
  ['project/compose.yaml', 'node_modules/catenet'],
  ['project/labs/compose.yaml', '../node_modules/catenet'],
  ['elsewhere/compose.yaml', `../${PACKAGE}`],
])('%s names the package by the relative path %s', (path, context) => {
  compose('.', ['-o', path]);
  expect(contextIn(readFileSync(file(path), 'utf8'))).toBe(context);
});

test('in a pipe, the path is relative inside the project, and absolute outside it', () => {
  expect(contextIn(compose('project'))).toBe('node_modules/catenet');
  expect(contextIn(compose('elsewhere'))).toBe(realpathSync(file(PACKAGE)).replaceAll('\\', '/'));
});

(process.platform === 'linux' ? test : test.skip)("a shell's > counts as -o", () => {
  const output = openSync(file('project/labs/out.yaml'), 'w');
  compose('project', [], output);
  closeSync(output);
  expect(contextIn(readFileSync(file('project/labs/out.yaml'), 'utf8'))).toBe('../node_modules/catenet');
});
