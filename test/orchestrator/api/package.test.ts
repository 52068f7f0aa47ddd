import { copyFileSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { launch } from '../../support/cli';
import { DIAMOND, ROOT, scratch } from '../../support/files';

const file = scratch();
beforeAll(() => {
  file('node_modules/.keep', '');
  symlinkSync(ROOT, file('node_modules/catenet'));
});

test.each([
  ['use.mjs', "import { startLab } from 'catenet';"],
  ['use.cjs', "const { startLab } = require('catenet');"],
])('%s loads it, hears nothing from it, keeps its signals, and ends by itself', async (name, head) => {
  const code = `${head}
    startLab(${JSON.stringify(DIAMOND)}, { backend: 'sim' }).then(async (lab) => {
      await lab.expect({ converged: true });
      console.log(process.eventNames().filter((name) => /^SIG/.test(String(name))));
      await lab.dispose();
    });`;
  expect(await launch(process.execPath, [file(name, code)]).done).toMatchObject({
    code: 0,
    stdout: '[]\n',
    stderr: '',
  });
});

test("the bundle has no import(), which jest's sandbox refuses", () => {
  expect(readFileSync(join(ROOT, 'dist/index.js'), 'utf8').match(/\bimport\(/g)).toBeNull();
});

test('the typings stand alone, and know the keys', () => {
  copyFileSync(join(ROOT, 'dist/index.d.ts'), file('alone.d.ts'));
  const path = file(
    'use.ts',
    `import { startLab, type Protocol } from './alone';
    export const protocol: Protocol = () => ({});
    export async function use() {
      await using lab = await startLab('t.yaml');
      await lab.inject({ cut: { net: 'a' }, for: '1s' });
      await lab.inject({ cut: { net: 'a', direction: 'up' } });
    }`,
  );
  const program = ts.createProgram([path], {
    strict: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    lib: ['lib.es2022.d.ts'],
    skipDefaultLibCheck: true,
  });
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([
    expect.stringContaining(`Type '"up"' is not assignable`),
  ]);
});
