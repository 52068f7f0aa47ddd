// Which files of a folder are run, and a folder of many short scenarios.
import { readFileSync, symlinkSync } from 'node:fs';
import { Throttle } from '../../../orchestrator/app/run/throttle';
import { catenet, eventually, launchCatenet } from '../../support/cli';
import { DIAMOND, ROOT, scenarioText, scratch } from '../../support/files';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const run = (...args: string[]) => catenet('run', '--backend=sim', ...args);
const CONVERGES = scenarioText(['expect: { converged: true }']);
const IN_JSON = JSON.stringify({ topology: DIAMOND, steps: [{ expect: { converged: true } }] }, null, 2);

describe('JSON files in a folder', () => {
  test('scenarios are run and checked, and all others are skipped', async () => {
    file('mixed/a.yaml', CONVERGES);
    file('mixed/b.json', IN_JSON);
    file('mixed/c.JSON', Buffer.from(`\ufeff${IN_JSON}`, 'utf16le'));
    file('mixed/pair.json', '{ "nets": ["a"], "gateways": { "g": { "nets": ["a"] } } }');
    const schema = readFileSync(`${ROOT}/schemas/scenario.schema.json`, 'utf8');
    const others = {
      package: readFileSync(`${ROOT}/package.json`),
      schema,
      cut: schema.slice(0, -100),
      explore: '{ "format": 1, "topology": "diamond", "passed": true }',
      comments: '// "settings\n{ "a": 1, }',
      text: JSON.stringify({ help: 'topology: a, "steps": b' }),
      list: `[${IN_JSON}]`,
      empty: '',
      binary: Buffer.from([0, 0, 0, 0x81, 0xff]),
      huge: JSON.stringify({ data: { steps: '\\'.repeat(9 << 20) } }),
    };
    for (const [name, content] of Object.entries(others)) file(`mixed/${name}.json`, content);
    // The second run finds the report of the first.
    for (let round = 0; round < 2; round++) {
      expect(await run(file('mixed'), '--json', file('mixed/report.json'))).toEqual({
        code: 0,
        stdout: expect.stringContaining('3 of 3 scenarios passed'),
        stderr: 'backend: sim (--backend sim)\n',
      });
    }
    const { code, stdout, stderr } = await catenet('check', file('mixed'));
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout.match(/\w+\.\w+(?=: ok)/g)).toEqual(['a.yaml', 'b.json', 'c.JSON', 'pair.json']);
  });

  test.each([
    ['cut short', IN_JSON.slice(0, -10)],
    ['missing a comma', IN_JSON.replace('",', '"')],
    ['missing a quote', IN_JSON.replace('",', ',')],
    ['missing a brace', '{ "topology": { "nets": ["a"], "steps": [] }'],
    ['of an unknown step', IN_JSON.replace('expect', 'expekt')],
    ['too large', IN_JSON + ' '.repeat(16 << 20)],
  ])('a scenario that is %s is an error', async (name, text) => {
    file(`${name}/a.yaml`, CONVERGES);
    const broken = file(`${name}/b.json`, text);
    expect(await run(file(name))).toMatchObject({ code: 2, stderr: expect.stringContaining(`${broken}:`) });
  });

  testOnPosix('a file that may be a broken scenario is skipped with a note', async () => {
    file('doubt/a.yaml', CONVERGES);
    const typo = file('doubt/b.json', IN_JSON.replace('steps', 'step'));
    symlinkSync('nowhere', file('doubt/c.json'));
    const { code, stderr } = await run(file('doubt'));
    expect([code, ...stderr.split('\n').slice(0, 2)]).toEqual([
      0,
      `${typo}: skipped: a scenario has both "topology" and "steps", and this has only "topology"`,
      `${file('doubt/c.json')}: skipped: cannot read it: no such file or folder`,
    ]);
  });
});

describe('many short simulations', () => {
  const SHORT = scenarioText(['wait: 1ms']);
  beforeAll(() => {
    for (let index = 0; index < 1000; index++) file(`many/${index}.yaml`, SHORT);
  });

  testOnPosix.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ] as const)('%s ends a run of them', async (signal, code) => {
    const args = ['run', file('many'), '--backend=sim', '--json', file('many.json')];
    const { child, done } = launchCatenet(args);
    child.stdout.once('data', () => child.kill(signal));
    expect((await done).code).toBe(code);
    const { passed, scenarios } = JSON.parse(readFileSync(file('many.json'), 'utf8'));
    expect([passed, scenarios.at(-1).error]).toEqual([false, `not run: interrupted by ${signal}`]);
  });

  testOnPosix('Ctrl-C ends a comparison of them, and its page says so', async () => {
    const args = [
      'compare',
      file('many/0.yaml'),
      '--seeds=1000',
      '--protocols=ggp,srip',
      '--html',
      file('compared.html', 'older'),
    ];
    const { child, done } = launchCatenet(args);
    child.stderr.once('data', () => child.kill('SIGINT'));
    expect(await done).toMatchObject({ code: 130, stdout: '' });
    expect(readFileSync(file('compared.html'), 'utf8')).toContain('interrupted by SIGINT');
  });

  test('the report catches up during a long scenario, and gives that one no verdict', async () => {
    const [short, long] = [
      file('many/0.yaml'),
      file('long.yaml', scenarioText(Array(99).fill('wait: 168h'))),
    ];
    const report = file('killed.json');
    const { child, done } = launchCatenet([
      'run',
      short,
      short,
      short,
      long,
      '--backend=sim',
      '--json',
      report,
    ]);
    const scenarios = () => JSON.parse(readFileSync(report, 'utf8')).scenarios;
    await eventually(() => expect(scenarios()[2].passed).toBe(true)).finally(() => child.kill('SIGKILL'));
    await done;
    expect(scenarios()[3]).toMatchObject({
      passed: false,
      error: expect.stringMatching(/^not (run|finished)$/),
    });
  });

  test.each([500, 5000, 50_000])(
    'the number of times that a report of %d scenarios is written does not grow with their number',
    (count) => {
      let nowMs = 0;
      const clock = jest.spyOn(performance, 'now').mockImplementation(() => nowMs);
      let writes = 0;
      // A scenario takes 10 ms, and each adds 0.125 ms to a report.
      const saving = new Throttle(() => {
        writes++;
        nowMs += count / 8;
      });
      for (let index = 0; index < count; index++) {
        nowMs += 10;
        saving.request();
      }
      saving.cancel();
      clock.mockRestore();
      expect(writes).toBe(4);
    },
  );
});
