// Warnings, and failures that follow the last step, in each kind of report.
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { readFileSync } from 'node:fs';
import { SIM_CAPABILITIES } from '../../../orchestrator/backends/sim/capabilities';
import { parseYaml } from '../../../orchestrator/input/yaml';
import { htmlReport } from '../../../orchestrator/report/html';
import { jsonReport } from '../../../orchestrator/report/json';
import { junitReport } from '../../../orchestrator/report/junit';
import type { ScenarioResult } from '../../../orchestrator/report/result';
import { TerminalReport } from '../../../orchestrator/report/terminal';
import type { StepResult } from '../../../orchestrator/scenario/common/verdict';
import { readScenario } from '../../../orchestrator/scenario/load';
import { catenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { dataOf } from '../../support/pages';

const file = scratch();
const WARNING = 's.yaml:4: it ended with exit 1\n\x1b[2J</script> ]]> ]]> & "\uffff\r\nlast';

const step = (line: number, more: Partial<StepResult> = {}): StepResult => ({
  line,
  text: `step ${line}`,
  passed: true,
  startMs: 0,
  tookMs: 1000,
  ...more,
});

const resultOf = (more: Partial<ScenarioResult>): ScenarioResult => ({
  scenario: readScenario(parseYaml(scenarioText(['wait: 1s', 'expect: { converged: true }']), 's.yaml')),
  backend: 'sim',
  capabilities: SIM_CAPABILITIES,
  injector: 'link',
  seed: 1,
  strict: false,
  passed: true,
  steps: [step(3), step(4, { seen: 'right' })],
  warnings: [],
  ...more,
});

function parseJunit(xml: string) {
  expect(XMLValidator.validate(xml)).toBe(true);
  expect(xml).not.toMatch(/[^\P{Cc}\n]|\uffff/u);
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml).testsuites;
}

const pageOf = (result: ScenarioResult) => dataOf(file('page.html', htmlReport([result]))).scenarios[0];

function terminalOf(result: ScenarioResult): string {
  let text = '';
  const out = { write: (more: string) => (text += more) } as unknown as NodeJS.WriteStream;
  const live = new TerminalReport(out, out);
  for (const warning of result.warnings) live.warning(warning);
  live.end(result);
  return text;
}

test('a warning of several lines is in every report, as text', () => {
  const result = resultOf({ warnings: [WARNING] });
  expect(JSON.parse(jsonReport([result])).scenarios[0].warnings).toEqual([WARNING]);
  expect(pageOf(result)).toMatchObject({ verdict: 'PASS', warnings: [WARNING] });
  const shown = 'warning: s.yaml:4: it ended with exit 1\n  \ufffd[2J</script> ]]> ]]> & "\ufffd\n  last';
  expect(terminalOf(result)).toBe(`${shown}\nPASS s: 1 expectation met, with 1 warning\n`);
  const junit = parseJunit(junitReport([result]));
  expect(junit).toMatchObject({ tests: '2', failures: '0' });
  expect(junit.testsuite.testcase.map((each) => each['system-err'])).toEqual([undefined, shown]);
});

test('JSON has the list of warnings when it is empty', () => {
  expect(JSON.parse(jsonReport([resultOf({})])).scenarios[0].warnings).toEqual([]);
});

test('each failure that follows the last step is shown', () => {
  const late = [3, 4].map((line) => step(line, { passed: false, expected: 'exit 0', seen: `exit ${line}` }));
  const result = resultOf({ passed: false, steps: [step(3), step(4), ...late] });
  const junit = parseJunit(junitReport([result]));
  expect(junit).toMatchObject({ tests: '4', failures: '2', skipped: '0' });
  expect(junit.testsuite.testcase.slice(2)).toMatchObject([
    { name: 'step 3 (its outcome)', failure: { message: 'expected exit 0; seen exit 3' } },
    { name: 'step 4 (its outcome)', failure: { message: 'expected exit 0; seen exit 4' } },
  ]);
  expect(pageOf(result)).toMatchObject({ verdict: 'FAIL', stepsNotRun: 0, steps: { length: 4 } });
  expect(terminalOf(result)).toMatch(/s.yaml:3: step 3\n[^]*exit 3\n[^]*s.yaml:4: step 4\n[^]*\nFAIL s\n$/);
});

test('a run that could not judge is an error, whatever its warnings', () => {
  const error = 'the machine was too slow';
  const result = resultOf({ strict: true, passed: false, steps: [step(3)], warnings: [WARNING], error });
  expect(parseJunit(junitReport([result]))).toMatchObject({ failures: '0', errors: '1', skipped: '1' });
  expect(pageOf(result)).toMatchObject({ verdict: 'ERROR', error, stepsNotRun: 1 });
  expect(terminalOf(result)).toMatch(/\nERROR s\n$/);
});

test.each([
  { flags: [], code: 0, verdict: 'PASS' },
  { flags: ['--strict'], code: 1, verdict: 'FAIL' },
])('with $flags, a scenario with no expectation is $verdict everywhere', async ({ flags, code, verdict }) => {
  const idle = file('idle.yaml', scenarioText(['wait: 1s']));
  const sound = file('sound.yaml', scenarioText(['expect: { converged: true }']));
  const reports = ['json', 'junit', 'html'].flatMap((format) => [`--${format}`, file(`r.${format}`)]);
  const run = await catenet('run', idle, sound, '--backend=sim', ...reports, ...flags);
  const warning = `${idle}: this scenario has no expectation, so it checks nothing`;
  const passed = code === 0;
  expect(run).toMatchObject({ code, stderr: expect.stringContaining(`warning: ${warning}\n`) });
  expect(run.stdout).toContain(
    `${verdict} idle: ${passed ? 'it has' : '1 warning, and --strict allows none'}`,
  );
  expect(run.stdout.includes('--seed 1 --strict\n')).toBe(!passed);
  expect(JSON.parse(readFileSync(file('r.json'), 'utf8'))).toMatchObject({
    passed,
    scenarios: [
      { passed, warnings: [warning] },
      { passed: true, warnings: [] },
    ],
  });
  expect(parseJunit(readFileSync(file('r.junit'), 'utf8'))).toMatchObject({
    failures: `${code}`,
    errors: '0',
  });
  expect(dataOf(file('r.html')).scenarios).toMatchObject([
    { verdict, warnings: [warning] },
    { verdict: 'PASS' },
  ]);
});

test('no report offers a command to repeat a scenario that has no file', () => {
  for (const failure of [{ steps: [step(3, { passed: false })] }, { strict: true, warnings: [WARNING] }]) {
    const fromFile = resultOf({ passed: false, ...failure });
    const fromObject = { ...fromFile, isFromObject: true };
    for (const render of [terminalOf, (result) => junitReport([result]), (result) => htmlReport([result])]) {
      expect(render(fromFile).includes('catenet run s.yaml')).toBe(true);
      expect(render(fromObject).includes('catenet run s.yaml')).toBe(false);
    }
  }
});
