// A CI system follows a test by its class name and name.
import { XMLParser } from 'fast-xml-parser';
import { parseYaml } from '../../../orchestrator/input/yaml';
import { outcomeNames, stepNames } from '../../../orchestrator/report/junit-names';
import { readScenario } from '../../../orchestrator/scenario/load';
import { launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';

const file = scratch();
const read = (text) => readScenario(parseYaml(text, 's.yaml'));
const namesOf = (steps) => stepNames(read(scenarioText(steps)));
const CONVERGED = 'expect: { converged: true }';
const route = (via) => `expect: { route: { from: g1, to: east, via: ${via} } }`;

async function casesOf(...args) {
  const { stdout } = await launchCatenet(['run', '--backend=sim', '--junit=-', ...args], { cwd: file('.') })
    .done;
  const isArray = (name) => ['testsuite', 'testcase'].includes(name);
  const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', isArray });
  return parser.parse(stdout).testsuites.testsuite.flatMap(({ testcase }) => testcase);
}
const idsOf = (cases) => cases.map(({ classname, name }) => `${classname}: ${name}`);

test('a name has what the step says, and only identical steps are numbered', () => {
  const cut = 'cut: { net: north }, as: north';
  expect(
    namesOf([CONVERGED, route('g2'), cut, route('g3'), CONVERGED, `${CONVERGED}, holds: 1s`, CONVERGED]),
  ).toEqual([
    'expect converged',
    'expect route g1 -> east (via: g2)',
    'cut north (as: north)',
    'expect route g1 -> east (via: g3)',
    'expect converged #2',
    'expect converged (holds: 1s)',
    'expect converged #3',
  ]);
});

test('the order of keys does not matter', () => {
  expect(namesOf([`${route('g2')}, within: 2s, as: a`])).toEqual(
    namesOf(['as: a, within: 2s, expect: { route: { via: g2, to: east, from: g1 } }']),
  );
});

test('names are unique where only unprintable characters differ', () => {
  const exec = (text) => `exec: { node: h1, command: x, output: "${text}" }`;
  expect(new Set(namesOf([exec('\\x01'), exec('\\x02')])).size).toBe(2);
});

test.each([
  ['the end of a long command', `command: ${'x'.repeat(200)} a`, `command: ${'x'.repeat(200)} b`],
  ['an output that is in the command', 'command: echo a b, output: a', 'command: echo a b, output: b'],
])('a name stays the same below a step that differs only in %s', (_, ...settings) => {
  const [added, step] = settings.map((each) => `exec: { node: h1, ${each} }`);
  expect(namesOf([added, step])[1]).toBe(namesOf([step])[0]);
});

test('the outcome of a background command is named after its own step', () => {
  const exec = 'exec: { node: h1, command: work, background: true }';
  const outcome = { line: 4, text: 'exec on h1 "work" in the background' };
  expect(outcomeNames(read(scenarioText([exec, exec])), [outcome])).toEqual([
    'exec on h1 "work" (background: true) #2 (its outcome)',
  ]);
});

test('names stay the same with other lines above, another seed and another verdict', async () => {
  const steps = [CONVERGED, route('g2'), 'wait: 1s', CONVERGED];
  const before = await casesOf(file('s.yaml', scenarioText(steps)));
  const edited = `# A comment.\n\n${scenarioText([route('g3'), ...steps])}`;
  const [added, ...after] = await casesOf(file('s.yaml', edited), '--seed=2');
  expect(idsOf(after)).toEqual(idsOf(before));
  expect(added.failure['#text']).toContain('s.yaml:5: expect route');
});

test('scenarios that share a name are told apart by their files, and a repeated file by a number', async () => {
  for (const path of ['a/x.yaml', 'b/x.yaml', 'y.yaml']) file(path, scenarioText([CONVERGED]));
  expect(idsOf(await casesOf('a', file('b/x.yaml'), 'y.yaml', 'y.yaml'))).toEqual([
    'x (a/x.yaml): expect converged',
    'x (b/x.yaml): expect converged',
    'y: expect converged',
    'y #2: expect converged',
  ]);
});
