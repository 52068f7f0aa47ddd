import { readFileSync, symlinkSync } from 'node:fs';
import { catenet, catenetJson, catenetOk, launch } from '../../support/cli';
import { DIAMOND, LINK_STATE, ROOT, repositoryText, scenarioText, scratch } from '../../support/files';
import { pass, simulate, topologyOf } from '../../support/sim';

const file = scratch();
const pairOf = (path) =>
  `{ defaults: { protocol: ${JSON.stringify(path)} }, nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }`;
const running = (code, name = 'p.js') => simulate(['wait: 1s'], pairOf(file(name, code)));

test("the tutorial's first plug-in type-checks against the package, and does what the page says", async () => {
  const [, code] = /```ts\n(.*?)```/s.exec(repositoryText('docs/reference/plugins.md'));
  const path = file('near.ts', code);
  file('node_modules/.keep', '');
  symlinkSync(ROOT, file('node_modules/catenet'), 'junction');
  const flags = '--noEmit --strict --skipLibCheck --module node16 --lib es2023 --types node'.split(' ');
  expect(
    await launch(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, path]).done,
  ).toMatchObject({ code: 0, stdout: '' });
  const { g1 } = await catenetJson('routes', DIAMOND, '--protocol', path);
  expect([g1.east, g1.south]).toEqual([
    { distance: 1, via: ['g2'] },
    { distance: 1, via: ['g3'] },
  ]);
  const { code: exit, stdout } = await catenet(
    'run',
    'scenarios/ring-12.yaml',
    '--backend',
    'sim',
    '--protocol',
    path,
  );
  expect([exit, stdout]).toEqual([
    1,
    expect.stringMatching(/has no route.*run it again: .* --protocol '.*near.ts'/s),
  ]);
});

test('a plug-in that throws fails its scenario with its name and source lines, and the next scenario still runs', async () => {
  file(
    'lib/check.ts',
    'type Unused = 1;\n\nexport function check(name: string): void {\n  throw new RangeError(`no ${name}`);\n}\n',
  );
  file(
    'bad.ts',
    "import { check } from './lib/check';\nexport default () => ({\n  onNeighbor: (n: { name: string }) => check(n.name),\n});\n",
  );
  const first = file('first.yaml', scenarioText(['wait: 1h'], pairOf('./bad.ts')));
  const { code, stdout, stderr } = await catenet(
    'run',
    first,
    'scenarios/xnet.yaml',
    '--backend',
    'sim',
    '--json',
    '-',
    '--junit',
    file('junit.xml'),
  );
  expect(readFileSync(file('junit.xml'), 'utf8')).toMatch(
    /<error message="plug-in [^"]*no g\d">.*\n +at check/,
  );
  const error =
    /plug-in .\/bad.ts threw in gateway g\d: RangeError: no g\d\n +at check \(lib\/check.ts:4:9\)\n +at .*\(bad.ts:3:40\)/;
  expect([code, stderr]).toEqual([1, expect.stringMatching(error)]);
  expect(JSON.parse(stdout).scenarios).toMatchObject([
    { passed: false, error: expect.stringMatching(error) },
    { passed: true },
  ]);
});

test.each([
  ['throw new Error("at once"); export default 1', /threw in gateway g1: Error: at once\n +at .*p.js:1:7/],
  ['export default 1', 'its default export is not a function'],
  ['export default () => {}', 'has to return an object'],
  ['export default () => { throw null }', 'threw in gateway g1: null'],
  [
    'export default (g) => ({ onNet() { g.after(1, () => g.x.y) } })',
    /TypeError: Cannot read .*\n +at .*p.js:1/,
  ],
  ['export default () => ({ async onNet() { throw 1 } })', 'async'],
  [
    'export default () => setTimeout(() => {}, 1)',
    'setTimeout would not replay from a seed: use gateway.after',
  ],
  [
    'const later = async () => { throw 1 }; export default () => ({ onNet() { later() } })',
    /async function.*p.js:1/s,
  ],
  ['export default () => ({ onNet() { Promise.reject(1) } })', 'a promise'],
  ['export default () => Date.now()', 'use gateway.now'],
  ['export default () => new Date(new Date(0).getTime() || +new Date())', 'use gateway.now'],
  ['export default (g) => g.send("9.9.9.9", new Uint8Array(1))', 'send: "9.9.9.9" is not a neighbor'],
  ['export default (g) => ({ onNeighbor: (n) => g.send(n.address, "text") })', 'a message is a Uint8Array'],
  ['export default (g) => g.setRoutes([{ net: "wan", distance: 1, via: [] }])', '"net" is not a net number'],
  [
    'export default (g) => g.setRoutes([{ net: "9", distance: NaN, via: [] }])',
    '"distance" is not a whole number',
  ],
  ['export default (g) => g.setRoutes([{ net: "9", distance: 1, via: ["9.0.0.1"] }])', '"via" is not a list'],
  ['export default (g) => { for (;;) g.after(1, () => {}) }', 'over 100000 timers'],
  ['export default () => { for (;;); }', 'did not return in 5s in gateway g1'],
])('%s fails the run', (code, message) => expect(running(code)).rejects.toThrow(message));

test.each([
  ['missing.ts', undefined, /^t.yaml:1:25: cannot read the plug-in .*: no such file/],
  ['syntax.ts', 'export default (', /does not compile:\n .*syntax.ts:1:17: /],
  ['named.ts', 'export const protocol = 1', 'it has no default export'],
  ['empty.js', 'const forgotten = 1', 'has no default export'],
  ['files.ts', 'import fs from "node:fs"; export default fs', "a plug-in cannot use Node's own modules"],
])('%s is refused before anything starts', (name, code, message) =>
  expect(() => topologyOf(pairOf(file(name, code)))).toThrow(message),
);

test('CommonJS works, gateways share no variable, and Math.random is seeded', async () => {
  const code = `let starts = 0;
    module.exports = (g) => ({ onNeighbor: (n) => g.setRoutes([{ net: '9', distance: ++starts, via: [n.address] },
      { net: '8', distance: 1 + Math.floor(100 * Math.random()), via: [n.address] }]) });`;
  const distances = async () => {
    const { sample } = await running(code, 'p.cjs');
    return [await sample('g1'), await sample('g2')].flatMap(({ routes }) =>
      ['9', '8'].map((net) => routes.get(net).distance),
    );
  };
  const first = await distances();
  expect([first[0], first[2], await distances()]).toEqual([1, 1, first]);
});

test('timers that were cancelled do not count toward the limit', async () => {
  const code =
    'export default (g) => { for (let i = 0; i < 250000; i++) g.after(1e9, () => {})(); return {} }';
  expect((await running(code)).passed).toBe(true);
});

test('a compose file contains the plug-in, with nothing that Compose would expand', async () => {
  const path = file('pl$ug in.js', 'export default () => ({ onNet: (net) => `${net}$HOME` })');
  const text = await catenetOk('compose', file('t.yaml', pairOf(path)));
  expect(text).toContain('"bundle":"H4sI');
  expect(text.replace(/\$\{CATENET_REDIS_PORT|\$\$/g, '')).not.toContain('$');
});

test('the link-state example recovers from restarts, noticed or not, under loss and corruption', async () => {
  const ring = `{ defaults: { protocol: ${JSON.stringify(LINK_STATE)} }, nets: [n1, n2, n3, n4, stub], gateways: {
    a: { nets: [n1, n2, stub] }, b: { nets: [n2, n3] }, c: { nets: [n3, n4] }, d: { nets: [n4, n1] } } }`;
  const converged = 'expect: { converged: true }';
  for (let seed = 1; seed <= 6; seed++) {
    const trouble = [
      'impair: { net: n2, loss: 30%, corrupt: 10% }',
      'wait: 2s',
      'kill: a',
      'down: { node: a, net: stub }',
      'start: a',
      'restart: c',
    ];
    await pass(
      [converged, ...trouble, 'wait: 1s', 'heal: all', 'wait: 3s', `${converged}, holds: 1s`],
      ring,
      seed,
    );
  }
});

test.each([
  ['run', '--protocol', '--html'],
  ['run', '--protocol', '--json'],
  ['compare', '--protocols', '--html'],
])('%s %s is not written over by %s, nor is what it imports', async (command, protocol, report) => {
  const texts = {
    'mine.js': "export { default } from './part.js';",
    'part.js': 'export default () => ({});',
  };
  for (const [name, text] of Object.entries(texts)) file(name, text);
  for (const [name, text] of Object.entries(texts)) {
    expect(
      await catenet(command, 'scenarios/detour.yaml', protocol, file('mine.js'), report, file(name)),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('this command also uses that file'),
    });
    expect(readFileSync(file(name), 'utf8')).toBe(text);
  }
});

test("compose does not write over its topology's plug-in", async () => {
  const path = file('mine.js', 'export default () => ({});');
  expect((await catenet('compose', file('t.yaml', pairOf(path)), '-o', path)).stderr).toContain(
    'also uses that file',
  );
  expect(readFileSync(path, 'utf8')).toBe('export default () => ({});');
});
