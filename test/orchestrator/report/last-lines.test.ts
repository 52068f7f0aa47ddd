import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { EnvironmentError } from '../../../orchestrator/base/errors';
import { concernedPrograms, MAX_SHOWN_PROGRAMS } from '../../../orchestrator/lab/concerned-programs';
import { describeFailedProgram, describeLastLines, lastLinesOf } from '../../../orchestrator/lab/last-lines';
import { describeFailure } from '../../../orchestrator/report/failure';
import { htmlReport } from '../../../orchestrator/report/html';
import { jsonReport } from '../../../orchestrator/report/json';
import { junitReport } from '../../../orchestrator/report/junit';
import { TerminalReport } from '../../../orchestrator/report/terminal';
import { runSteps } from '../../../orchestrator/scenario/runner';
import { linuxHosts } from '../../../orchestrator/topology/kinds/linux';
import { scenarioText } from '../../support/files';
import { scenarioOf, topologyOf } from '../../support/sim';

const running = (host, ...lines) => ({ host, state: 'running', exit: null, lines });
const exited = (host, exit, ...lines) => ({ host, state: `exited with code ${exit}`, exit, lines });

test.each([
  ['nothing', ' \n\n', []],
  ['colors and a title', '\x1b[31mred\x1b[0m\r\n\x1b]0;title\x07a\tb\n', ['red', 'a b']],
  ['a progress bar', '10%\r50%\r100%\r\n', ['100%']],
  ['binary', 'a\0\x07\x9b\u202e\u2028\ud800', [`a${'\ufffd'.repeat(6)}`]],
  ['a huge line', 'x'.repeat(1e6), [`${'x'.repeat(300)}... [cut]`]],
  ['many lines', [...'abcdefghijkl'].join('\n'), [...'cdefghijkl']],
])('the last lines of %s', (_name, log, lines) => expect(lastLinesOf(log)).toEqual(lines));

test('an empty log is told from one that cannot be read', () =>
  expect(describeLastLines([exited('a', 1), { ...running('b'), lines: null }])).toEqual([
    'the program of a (exited with code 1) has printed nothing',
    'the log of the program of b (running) cannot be read',
  ]));

describe('the programs concerned', () => {
  const hosts = linuxHosts(
    topologyOf(`{ nets: { n: { number: 10 } }, gateways: { g: { nets: [n] } }, hosts: {
      db: { net: n, command: serve }, db-2: { net: n, command: 'serve --follow db:6379' },
      web: { net: n, command: serve }, idle: { net: n, command: sleep }, client: { net: n, tun: true } } }`),
  );
  const all = [running('db', 'a'), running('db-2', 'b'), running('web', 'c'), running('idle')];
  const shown = (subject, programs = all) =>
    concernedPrograms(subject, hosts, programs).map(({ host }) => host);
  const web = hosts.find(({ name }) => name === 'web').attachments[0].address;

  test.each([
    [{ node: 'web', command: ['true'] }, ['web']],
    [{ command: ['curl', 'http://db:80/'], node: 'web' }, ['web', 'db']],
    [{ node: 'client', command: ['sh', '-c', `curl 10.0.0.${web & 0xff}:80`] }, ['web']],
    [{ node: 'db-2', command: ['get'] }, ['db-2', 'db']],
    [{ nodes: ['web.program'] }, ['web']],
    [{ node: 'client', command: ['./test.sh'] }, ['db', 'db-2', 'web']],
    [{ node: 'idle', command: ['./test.sh'] }, ['db', 'db-2', 'web']],
    [{ expectation: { kind: 'converged' } }, []],
  ])('of %j are %j', (subject, names) => expect(shown(subject)).toEqual(names));

  test('include those that have ended, errors first, up to a bound', () => {
    const crashed = [...'abcdefg'].map((host) => exited(host, 1));
    expect(shown({ node: 'web' }, [exited('db', 0), crashed[0], all[2]])).toEqual(['web', 'a', 'db']);
    expect(shown({ node: 'web' }, [...crashed, ...all])).toHaveLength(MAX_SHOWN_PROGRAMS);
  });
});

describe('a failed step', () => {
  const TOPOLOGY = '{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { h: { net: n } } }';
  const MARKUP = '</script><img src=x> ]]> & ]]>';

  async function failed(lastLines) {
    const scenario = scenarioOf(
      scenarioText(['expect: { counter: { node: g, name: dropped.ttl, is: 1 } }'], TOPOLOGY),
    );
    const lab = Object.assign(new SimLab(scenario.topology, 1), { lastLines });
    const steps = [];
    const passed = await runSteps(scenario, lab, { onStep: (step) => void steps.push(step) });
    return { scenario, backend: 'sim', capabilities: lab.capabilities, seed: 1, passed, steps, warnings: [] };
  }

  test('has the lines in every report, as text', async () => {
    const program = exited('h', 3, 'first', MARKUP);
    const result = await failed(async () => [program]);
    expect(describeFailure(result, result.steps[0])).toContain(
      `\n  last lines of the program of h (exited with code 3):\n    | first\n    | ${MARKUP}\n  run it again`,
    );
    expect(JSON.parse(jsonReport([result])).scenarios[0].steps[0].programs).toEqual([program]);
    expect(junitReport([result]).replaceAll(']]><![CDATA[', '')).toContain(`| ${MARKUP}`);
    const html = htmlReport([result]);
    expect([html.includes('| first'), html.includes('<img src=x')]).toEqual([true, false]);
  });

  test('is not repeated on the terminal by the warning about the same lines', async () => {
    const { scenario, steps } = await failed(async () => [exited('h', 3, 'boom')]);
    const notes = [];
    const terminal = new TerminalReport({ write: () => {} }, { write: (text) => notes.push(text) });
    const warn = (log) => terminal.warning(describeFailedProgram('h', 3, log));
    terminal.step(steps[0]);
    warn('boom\n');
    warn('an earlier crash\n');
    terminal.begin(scenario, 'sim', 1);
    warn('boom\n');
    const head = 'warning: the program of h exited unexpectedly with code 3';
    expect(notes).toEqual([
      `${head}\n`,
      `${head}; its last lines:\n    an earlier crash\n`,
      `${head}; its last lines:\n    boom\n`,
    ]);
  });

  test('keeps its verdict if the engine cannot give the lines', async () => {
    const { passed, steps } = await failed(() => Promise.reject(new EnvironmentError('no engine')));
    expect([passed, steps[0].programs]).toEqual([false, undefined]);
  });
});
