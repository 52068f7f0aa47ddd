// The matchers, `capture`, `took`, `hangs`, `holds` and `stays` of an exec step, with fake commands.
import { EnvironmentError } from '../../../orchestrator/base/errors';
import { RunTimer } from '../../../orchestrator/backends/docker/engine/run-timer';
import { durationBound } from '../../../orchestrator/matchers/bound';
import { junitReport } from '../../../orchestrator/report/junit';
import { SlowMachine } from '../../../orchestrator/scenario/common/delays';
import { meetsRunTime } from '../../../orchestrator/scenario/common/run-time';
import { judged } from '../../support/fake-commands';
import { scenarioText } from '../../support/files';
import { scenarioOf } from '../../support/sim';

const exec = (more = '', command = 'x') => `exec: { node: h1, command: ${command}, ${more} }`;
const prints = (stdout, more = {}) => ({ exit: 0, stdout, ...more });
const [GOOD, BAD] = [{ exit: 0 }, { exit: 1 }];

describe('matchers', () => {
  test.each([
    ['{ equals: OK }', ' OK\r\n', 'OK!'],
    ['{ equals: "a\\nb\\n" }', 'a\nb', 'a b'],
    ['{ equals: "" }', '\n', 'x'],
    ['{ equals: 007 }', '007', '7'],
    ['{ contains: "b\\n" }', 'ab\n', 'ab'],
    ['{ lacks: [a, b] }', 'c', 'cb'],
    ['{ contains: a, lacks: b }', 'a', 'ab'],
    ['[a, { lacks: b }]', 'a', 'c'],
    ["{ matches: '^\\d+$' }", '12\n', 'error\n12\n'],
    ["{ matches: '(?mi)^role:master$' }", 'x\r\nROLE:master\r\ny', 'role:master2'],
    ['{ is: "> 9" }', '10\n', '9'],
    ['{ is: -1..2.5 }', '-0.5', '2.51'],
    ['{ is: 9007199254740993 }', '9007199254740993', '9007199254740992'],
    ['{ is: "< 1" }', '1e-3', ''],
    ['{ is: "!= 1" }', '2', '2 apples'],
  ])('%s accepts %j, and not %j', async (matcher, good, bad) => {
    const step = exec(`output: ${matcher}`);
    expect([(await judged([step], prints(good))).passed, (await judged([step], prints(bad))).passed]).toEqual(
      [true, false],
    );
  });

  test('each stream is judged and reported by itself', async () => {
    const outcome = { exit: 0, stdout: '7\n', stderr: 'warning\n' };
    expect(await judged([exec('stdout: { is: 7 }, stderr: warning')], outcome)).toMatchObject({
      passed: true,
    });
    expect(await judged([exec('stdout: warning')], outcome)).toMatchObject({
      expected: 'exit 0, "warning" in its stdout',
      seen: 'exit 0, no "warning" in its stdout, last line "warning"',
      observed: { exit: 0, output: '7\nwarning\n', stdout: '7\n' },
    });
  });

  test('a difference late in a long text is shown', async () => {
    const start = 'x'.repeat(100);
    const { seen } = await judged([exec(`output: { equals: ${start}a }`)], prints(`${start}b`));
    expect(seen).toContain('after 100 equal characters its output has "b" instead of "a"');
  });

  test.each([
    ['exit: 0', true],
    ['output: "123"', true],
    ['output: { matches: ^12 }', true],
    ['stderr: { equals: "" }', true],
    ['output: x', false],
    ['output: { lacks: x }', false],
    ['output: { equals: 12345 }', false],
    ['stdout: { is: "> 0" }', false],
    ['output: { matches: 5$ }', false],
    ["output: { matches: '5\\b' }", false],
    ['output: { matches: "^(?!.*x)" }', false],
    ['capture: n', false],
  ])('of output that was cut, { %s } passes: %s', async (more, passed) =>
    expect(await judged([exec(more)], prints('12345', { cut: ['output', 'stdout'] }))).toMatchObject({
      passed,
      seen: expect.stringMatching(/its stdout (was cut after 1 MiB|is too long)/),
      observed: { cut: ['output', 'stdout'] },
    }),
  );

  test('a pattern that backtracks for ever gives no verdict', async () => {
    const run = judged([exec('output: { matches: ^(a+)+$ }')], prints(`${'a'.repeat(100)}b`));
    await expect(run).rejects.toThrow(EnvironmentError);
    await expect(run).rejects.toThrow('cannot tell whether the output matches "^(a+)+$"');
  });
});

describe('capture', () => {
  const capture = exec('capture: n');

  test('keeps the trimmed standard output for commands, and the old text until the new one is there', async () => {
    const again = exec('capture: n', '[echo, $n]');
    expect(
      await judged(
        [capture, again, exec('', 'echo $n')],
        prints(' a b\n', { stderr: 'noise' }),
        prints('c'),
        GOOD,
      ),
    ).toMatchObject({
      commands: [expect.anything(), ['h1', 'echo', 'a b'], expect.anything()],
      environments: [{}, {}, { CATENET_CAPTURED_n: 'c' }],
    });
  });

  test.each([
    ['{ equals: $n }', '$n $& $$n', '$n $& $$n', '$n'],
    ['"<${n}>"', 'a', '<a>', '<${n}>'],
    ['{ lacks: $n }', 'a', '$n', 'a'],
    ['{ equals: $$n $HOME $5 }', 'a', '$n $HOME $5', 'a $HOME $5'],
    ["{ matches: '^$n+\\$n$' }", 'a.(', 'a.(a.($n', 'ab($n'],
    ['{ is: "> $n" }', '9', '10', '9'],
    ['{ is: 5..$n }', '7', '7', '8'],
  ])('%s with %j accepts %j, and not %j', async (matcher, text, good, bad) => {
    const passes = async (output) =>
      (await judged([capture, exec(`output: ${matcher}`)], prints(text), prints(output))).passed;
    expect([await passes(good), await passes(bad)]).toEqual([true, false]);
  });

  test('a text that is no number does not become a bound, and the command does not run', async () =>
    expect(await judged([capture, exec('output: { is: $n }')], prints('> 0'), prints('1'))).toMatchObject({
      passed: false,
      seen: '$n is "> 0", which is not a number',
      commands: [expect.anything()],
    }));

  test('a misspelled name in `lacks` draws a warning', async () => {
    const steps = [exec('capture: token'), exec('output: { lacks: [$HOME, $tokn] }')];
    expect((await judged(steps, prints('a'), prints('a'))).warnings).toEqual([
      expect.stringContaining('$tokn is not captured, so "lacks" took it literally; did you mean "token"?'),
    ]);
  });

  test('to contain an empty text is an empty check', async () =>
    expect((await judged([capture, exec('output: $n')], prints('\n'), GOOD)).warnings).toEqual([
      expect.stringContaining('it passed on an empty $n'),
    ]));

  test.each([
    ['it has a NUL', 'a\0b'],
    ['it is not UTF-8', 'a\ufffd'],
    ['too long to capture', 'é'.repeat(50_001)],
  ])('fails with "%s"', async (reason, text) =>
    expect(await judged([capture], prints(text))).toMatchObject({
      passed: false,
      seen: expect.stringContaining(reason),
    }),
  );

  test('with `within`, it is the text of the attempt that passed', async () =>
    expect(await judged([`${capture}, within: 5s`], { exit: 1, stdout: 'old' }, prints('new'))).toMatchObject(
      {
        observed: { captured: 'new' },
      },
    ));

  test('of a background command, it is there after `finished`', async () => {
    const steps = [
      `${exec('capture: n, background: true')}, as: job`,
      'expect: { finished: job }',
      exec('', '[echo, $n]'),
    ];
    expect((await judged(steps, prints('late', { ms: 500 }), GOOD)).commands[1]).toEqual([
      'h1',
      'echo',
      'late',
    ]);
  });
});

describe('took', () => {
  test.each([
    ['< 500ms', 499, true],
    ['< 500ms', 500, false],
    ['1s..2s', 1500, true],
    ['> 1s', 900, false],
  ])('%s of %d ms passes: %s', async (bound, ms, passed) =>
    expect(await judged([exec(`took: "${bound}"`)], { exit: 0, ms })).toMatchObject({
      passed,
      observed: { commandMs: ms },
    }),
  );

  test.each([
    ['< 500ms', 400, 600, 0, undefined],
    ['> 500ms', 400, 600, 0, undefined],
    ['450ms..550ms', 400, 600, 0, undefined],
    ['< 500ms', 550, 600, 0, false],
    ['< 500ms', 550, 600, 100, undefined],
    ['> 500ms', 550, 600, 200, undefined],
    ['>= 1s', 980, 1020, 0, true],
    ['< 1s', 980, 1020, 0, undefined],
  ])('%s of %d to %d ms, with a delay of %d ms, is %s', (bound, leastMs, mostMs, delayMs, result) =>
    expect(meetsRunTime(durationBound.parse(bound), { leastMs, mostMs }, delayMs)).toBe(result),
  );

  test('a time that is not known well enough gives no verdict, unless something else fails or a later attempt passes', async () => {
    const [step, time] = [exec('took: "< 500ms"'), { leastMs: 100, mostMs: 900 }];
    await expect(judged([step], { exit: 0, time })).rejects.toThrow(SlowMachine);
    expect(await judged([step], { exit: 1, time })).toMatchObject({ passed: false });
    expect(await judged([`${step}, within: 5s`], { exit: 0, time }, GOOD)).toMatchObject({ passed: true });
  });

  test("the engine's start-up is not part of a command's time", () => {
    let nowMs = 0;
    const timer = new RunTimer(undefined, 'engine', () => nowMs);
    timer.onStartRequested();
    timer.onNotYetStarted(390);
    nowMs = 400;
    timer.onStarted();
    nowMs = 700;
    timer.onStreamClosed();
    timer.onEnded();
    nowMs = 5000;
    expect(timer.runTime()).toEqual({ leastMs: 200, mostMs: 410 });
  });

  test('after a command has left its output open, the engine is not believed that another still runs', () => {
    let nowMs = 0;
    const backlog = { untilMs: -Infinity };
    const [first, second] = [0, 1].map(() => new RunTimer(backlog, 'engine', () => nowMs));
    first.onOutputLeftOpen();
    second.onStartRequested();
    second.onStarted();
    second.onStillRunning((nowMs = 3000));
    expect(second.runTime()).toEqual({
      leastMs: 0,
      mostMs: 3000,
      whyInexact: expect.stringContaining('earlier command'),
    });
    second.onStillRunning((nowMs = 6000));
    expect(second.runTime()).toEqual({ leastMs: 6000, mostMs: 6000 });
  });
});

describe('hangs', () => {
  const hangs = (more = '') => exec(`hangs: true, timeout: 2s, ${more}`);
  const background = `${hangs('background: true')}, as: job`;

  test('passes at the timeout, and kills the command', async () =>
    expect(await judged([hangs()])).toMatchObject({
      passed: true,
      seen: 'not ended after 2s, no output',
      tookMs: 2000,
      killed: [0],
    }));

  test.each([
    [[hangs()], { exit: 0, ms: 1900 }, 'it ended after 1.9s with exit 0'],
    [[hangs()], { exit: 126, notStarted: 'no such file' }, 'it could not start'],
    [[hangs('output: { lacks: PONG }')], { exit: null, output: 'PONG' }, '"PONG" in its output'],
    [['kill: h1', hangs()], undefined, 'h1 is not running'],
    [
      [background, 'pause: h1', 'expect: { finished: job }'],
      undefined,
      'a fault killed, stopped or paused it',
    ],
    [[background, 'wait: 1s'], { exit: 0 }, 'it ended after 0ms'],
  ])('%j with %j fails: %s', async (steps, outcome, seen) =>
    expect(await judged(steps, outcome)).toMatchObject({
      verdict: false,
      seen: expect.stringContaining(seen),
    }),
  );

  test('a command whose end was noticed only after the timeout may not have hung', () =>
    expect(judged([hangs()], { exit: 1, ms: 2100, time: { leastMs: 1800, mostMs: 2100 } })).rejects.toThrow(
      SlowMachine,
    ));

  test('with `within`, a later attempt may hang, if it does so before the deadline', async () => {
    expect(await judged([`${hangs()}, within: 5s`], GOOD, BAD)).toMatchObject({ passed: true, killed: [2] });
    expect(await judged([`${hangs()}, within: 3s`], { exit: 0, ms: 1500 })).toMatchObject({
      passed: false,
      killed: [1],
    });
  });

  test('a background command that ends after its timeout has hung', async () =>
    expect(
      await judged([background, 'wait: 5s', 'expect: { finished: job }'], { exit: 0, ms: 3000 }),
    ).toMatchObject({ verdict: true }));
});

test.each([
  ['at its timeout', [exec('timeout: 1s')], [0]],
  ['before the next attempt', [`${exec('timeout: 1s')}, within: 1500ms`], [0, 1]],
  [
    'when `finished` reaches its timeout',
    [`${exec('timeout: 1s, background: true')}, as: job`, 'expect: { finished: job }'],
    [0],
  ],
])('a command is killed %s', async (_, steps, killed) =>
  expect(await judged(steps)).toMatchObject({ passed: false, killed }),
);

test('a command whose end the lab could not see in time has not failed by its timeout', async () => {
  const late = { ms: 3000, time: { leastMs: 0, mostMs: 3000, whyInexact: 'the engine was busy' } };
  await expect(judged([exec('timeout: 1s')], { exit: 0, ...late })).rejects.toThrow('the engine was busy');
  expect(await judged([exec('timeout: 1s')], { exit: 1, ...late })).toMatchObject({ passed: false });
});

test('nor has it failed `within`, if the wait for that end left no time for another attempt', async () => {
  const late = { exit: 1, ms: 3000, time: { leastMs: 0, mostMs: 3000, whyInexact: 'the engine was busy' } };
  await expect(judged([`${exec()}, within: 2s`], late, GOOD)).rejects.toThrow('the engine was busy');
  expect(await judged([`${exec()}, within: 9s`], late, { exit: 1, ms: 9000 })).toMatchObject({
    passed: false,
  });
});

test('JUnit says that the output of a step was cut, even if the step passed', async () => {
  const step = await judged([exec('output: ""')], { exit: 0, cut: ['output', 'stdout'] });
  const scenario = scenarioOf(scenarioText([exec()]));
  expect(junitReport([{ scenario, steps: [step], warnings: [], passed: true }])).toContain(
    '<system-out><![CDATA[exit 0, its stdout was cut after 1 MiB]]></system-out>',
  );
});

describe('holds and stays', () => {
  const slow = { exit: 0, ms: 1000 };

  test('`holds` repeats the command for that long, and counts the runs', async () =>
    expect(await judged([`${exec()}, holds: 3s`], slow, slow, slow, BAD)).toMatchObject({
      passed: true,
      expected: 'exit 0, throughout 3s',
      seen: 'exit 0, no output (3 runs, at most 1s apart)',
      observed: { runs: 3, samplingMs: 1000 },
    }));

  test('`holds` fails at the first run that fails', async () =>
    expect(await judged([`${exec()}, holds: 1m`], GOOD, BAD, GOOD)).toMatchObject({
      passed: false,
      seen: 'run 2: exit 1, no output',
      observed: { runs: 2 },
    }));

  test('`holds: 0s` runs it once', async () =>
    expect(await judged([`${exec()}, holds: 0s`], GOOD)).toMatchObject({
      passed: true,
      observed: { runs: 1 },
    }));

  test('`stays` starts again after a failure, while `within` lasts', async () => {
    const outcomes = [BAD, GOOD, slow, BAD, GOOD, slow, slow];
    expect(await judged([`${exec()}, within: 5s, stays: 2s`], ...outcomes)).toMatchObject({
      passed: true,
      commands: { length: 7 },
    });
    expect(await judged([`${exec()}, within: 1s, stays: 2s`], ...outcomes)).toMatchObject({
      passed: false,
      commands: { length: 4 },
    });
  });
});

test.each([
  [
    [exec('output: { matches: "(" }')],
    ':3:56: "(" is not a JavaScript regular expression: unterminated group',
  ],
  [[exec("output: { matches: '\\Aa' }")], '\\A is unknown'],
  [[exec('output: { matches: "[[:digit:]]" }')], '[:digit:] is unknown'],
  [[exec('output: { equal: a }')], 'did you mean "equals"?'],
  [[exec('output: {}')], 'expected one of equals, contains, lacks, matches, is'],
  [[exec('stdout: { lacks: "" }')], 'this text is empty'],
  [[exec('stderr: ""')], 'for no output, write equals: ""'],
  [[exec('output: { is: many }')], 'expected a number'],
  [
    [exec('capture: count'), exec('output: { is: $cuont }')],
    'no earlier capture named "cuont"; did you mean "count"?',
  ],
  [[exec('capture: $n')], 'cannot name a capture'],
  [[exec('', 'echo $n'), exec('capture: n')], ':3:34: $n is used before the step on line 4 has captured it'],
  [[exec('capture: n, output: { lacks: $n }')], '$n is used before'],
  [[exec('capture: n'), exec('', 'sh -c "echo $HOME $n"')], 'another shell would run the captured text'],
  [
    [`${exec('capture: n, background: true')}, as: job`, exec('output: $n')],
    '$n is captured only at "expect: { finished: job }"',
  ],
  [[exec('capture: n, background: true')], 'add "as"'],
  [[exec('hangs: true, exit: 0')], '"exit" cannot go with "hangs"'],
  [[exec('hangs: true, took: "> 1s"')], '"took" cannot go with "hangs"'],
  [[exec('hangs: true, capture: n')], '"capture" cannot go with "hangs"'],
  [[`${exec('hangs: true')}, within: 5s`], '"within" has to be longer than the timeout of 60s'],
  [[exec('took: "> 2s", timeout: 1s')], '"took" cannot be met within the timeout of 1s'],
  [[exec('holds: 1s')], '"holds" belongs beside "exec"'],
  [[`${exec()}, holds: 1s, within: 1s`], '"holds" cannot go with "within"'],
  [[`${exec('background: true')}, holds: 1s`], '"holds" cannot go with "background"'],
])('%j is refused', (steps, message) => expect(() => scenarioOf(scenarioText(steps))).toThrow(message));
