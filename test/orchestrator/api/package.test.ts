import { copyFileSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { launch } from '../../support/cli';
import { DIAMOND, ROOT, scratch } from '../../support/files';

const file = scratch();
beforeAll(() => {
  file('node_modules/.keep', '');
  symlinkSync(ROOT, file('node_modules/catenet'), 'junction');
});

test.each([
  ['use.mjs', "import { startLab } from 'catenet';"],
  ['use.cjs', "const { startLab } = require('catenet');"],
])(
  '%s loads the package, which prints nothing, installs no signal handlers, and lets the process exit',
  async (name, head) => {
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
  },
);

const FUNCTIONS = '{ compare, explore, importTopology, runScenario, startLab }';

test.each([
  ['all.mjs', `import ${FUNCTIONS} from 'catenet';`],
  ['all.cjs', `const ${FUNCTIONS} = require('catenet');`],
])(
  'in %s, the other functions print nothing, write nothing, and leave the process as it was',
  async (name, head) => {
    const graph = file(
      'pair.gml',
      'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ]',
    );
    const code = `${head}
    (async () => {
      const environment = JSON.stringify(process.env);
      const { topology } = await importTopology(${JSON.stringify(graph)}, { hosts: true });
      await (await startLab(topology, { backend: 'sim' })).dispose();
      const scenario = { topology, steps: [{ expect: { converged: true }, within: '1ms' }] };
      const run = await runScenario(scenario, { backend: 'sim' });
      const search = await explore(topology, { jobs: 1, expect: [{ counter: { node: 'a', name: 'routingBytes', is: 0 } }] });
      const comparison = await compare(scenario, { seeds: 1, protocols: ['ggp'] });
      const signals = process.eventNames().filter((name) => /^SIG/.test(String(name)));
      const isSame = environment === JSON.stringify(process.env);
      console.log(run.passed, search.findings.length, comparison.protocols[0].failedRuns, signals, isSame);
    })();`;
    const cwd = dirname(file(`in ${name}/.keep`, ''));
    expect(await launch(process.execPath, [file(name, code)], { cwd }).done).toEqual({
      code: 0,
      stdout: 'false 1 1 [] true\n',
      stderr: '',
    });
    expect(readdirSync(cwd)).toEqual(['.keep']);
  },
);

test('the typings declare exactly the functions that the bundle exports', () => {
  const declared = readFileSync(join(ROOT, 'dist/index.d.ts'), 'utf8').match(
    /(?<=^export declare function )\w+/gm,
  );
  expect(Object.keys(jest.requireActual('catenet')).sort()).toEqual(declared.sort());
});

test("the bundle has no import(), which jest's sandbox refuses", () => {
  expect(readFileSync(join(ROOT, 'dist/index.js'), 'utf8').match(/\bimport\(/g)).toBeNull();
});

test('the typings need no other files, and check the keys', () => {
  copyFileSync(join(ROOT, 'dist/index.d.ts'), file('alone.d.ts'));
  const path = file(
    'use.ts',
    `import { compare, explore, importTopology, runScenario, startLab, type Protocol } from './alone';
    export const protocol: Protocol = () => ({});
    export async function use() {
      await using lab = await startLab('t.yaml');
      await lab.inject({ cut: { net: 'a' }, for: '1s' });
      await lab.inject({ cut: { net: 'a', direction: 'up' } });
      const { topology } = await importTopology('a.gml', { delays: true });
      const { steps } = await runScenario({ topology, steps: [{ wait: '1s' }] }, { seed: 2 });
      const { findings } = await explore(topology, { faults: ['cut'], expect: [{ converged: true }] });
      const { protocols } = await compare('s.yaml', { protocols: ['ggp'] });
      return [steps[0].passed, findings[0].yaml, protocols[0].lost.mean];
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
