// Which processes belong to a command. The container suite kills real ones.
import { runInNewContext } from 'node:vm';
import { matchUnmarked } from '../../../orchestrator/backends/docker/lab/commands';
import { killCommand } from '../../../orchestrator/backends/common/kill-processes';

const [OURS, THEIRS] = ['M=ours', 'M=theirs'];
const HELPER = 99;

/** Runs the script as a container gets it, on a /proc with these processes. `onSignal` may change them. */
function kill(given, request = {}, onSignal?) {
  const all = { 1: { parent: 0, output: 'pipe:[1]' }, [HELPER]: { parent: 0 }, ...given };
  const signals = [];
  const read = (path) => {
    if (path === '/proc/uptime') return '10.00 20.00\n';
    const [, , pid, file] = path.split('/');
    if (all[pid] === undefined) throw Object.assign(new Error('gone'), { code: 'ENOENT' });
    const { parent, session = pid, mark = '', output = '/dev/null', state = 'S', threads = 1 } = all[pid];
    const stat = `${pid} (a) b) ${state} ${parent} 0 ${session} ${'0 '.repeat(13)}${threads} 0 ${pid} 0`;
    return { stat, environ: `A=1\0${mark}\0`, fd: output }[file];
  };
  const fs = { readdirSync: () => ['self', ...Object.keys(all)], readFileSync: read, readlinkSync: read };
  const [, , script, json] = killCommand({ marks: [OURS], roots: [], waitMs: 0, variable: 'M', ...request });
  const signal = (pid, name) => {
    signals.push(`${name} ${pid}`);
    onSignal?.(pid, all);
  };
  let roots;
  runInNewContext(script, {
    require: () => fs,
    process: { pid: HELPER, argv: ['node', json], kill: signal },
    console: { log: (text) => (roots = JSON.parse(text)) },
  });
  const killed = signals.filter((each) => each.startsWith('SIGKILL')).map((each) => Number(each.slice(8)));
  return { signals, killed, roots };
}

test('descendants are found by mark, parent, session or output, and nothing else is touched', () => {
  const { killed } = kill({
    2: { parent: 1, session: 1, output: 'pipe:[1]' },
    3: { parent: 1, mark: THEIRS },
    10: { parent: 0, mark: OURS, output: 'pipe:[10]' },
    11: { parent: 1, mark: OURS },
    12: { parent: 10 },
    13: { parent: 1, session: 10 },
    14: { parent: 1, output: 'pipe:[10]' },
    15: { parent: 14 },
    20: { parent: 0, mark: `${OURS}2`, output: 'pipe:[20]' },
    21: { parent: 0 },
  });
  expect(killed).toEqual([10, 11, 12, 13, 14, 15]);
});

test("a command that writes to the program's log, or has no session of its own, takes no stranger with it", () => {
  const { killed } = kill({
    2: { parent: 1, session: 0, output: 'pipe:[1]' },
    10: { parent: 0, session: 0, mark: OURS, output: 'pipe:[1]' },
  });
  expect(killed).toEqual([10]);
});

test('all are stopped before any is killed, and so is a child that is started meanwhile', () => {
  const fork = (pid, all) => void (pid === 10 && (all[11] = { parent: 10 }));
  expect(kill({ 10: { parent: 0, mark: OURS } }, {}, fork).signals).toEqual([
    'SIGSTOP 10',
    'SIGSTOP 11',
    'SIGKILL 10',
    'SIGKILL 11',
  ]);
});

test('a zombie is skipped, unless it has threads that still run', () => {
  const zombie = { parent: 10, state: 'Z' };
  expect(kill({ 10: { parent: 0, mark: OURS }, 11: zombie, 12: { ...zombie, threads: 2 } }).killed).toEqual([
    10, 12,
  ]);
});

test('a root without a mark is reported, and is killed on request unless its id has been used again', () => {
  const processes = { 10: { parent: 0 }, 11: { parent: 10 }, 20: { parent: 0, mark: THEIRS } };
  expect(kill(processes).roots).toEqual([
    { pid: 10, startTicks: 10, ageMs: 9900, wasKilled: false },
    { pid: 20, startTicks: 20, ageMs: 9800, wasKilled: false, mark: THEIRS },
  ]);
  expect(kill(processes, { roots: [{ pid: 10, startTicks: 10 }] }).killed).toEqual([10, 11]);
  expect(kill(processes, { roots: [{ pid: 10, startTicks: 9 }] }).killed).toEqual([]);
});

test.each([0, 500])(
  'commands without marks get their own processes, if the answer is %d ms late',
  (lateMs) => {
    const commands = ['a', 'b', 'c'].map((mark, index) => ({ mark, launchedMs: 1000 + 100 * index }));
    const roots = [
      { pid: 5, startMs: 200 },
      { pid: 6, startMs: 1050 },
      { pid: 7, startMs: 1150, mark: 'b' },
      { pid: 8, startMs: 1250 },
      { pid: 9, startMs: 1300 },
    ].map((root) => ({
      mark: undefined,
      startTicks: 0,
      wasKilled: false,
      ...root,
      startMs: root.startMs + lateMs,
    }));
    const pairs = [...matchUnmarked(commands, roots)].map(([{ mark }, { pid }]) => `${mark} ${pid}`);
    expect(pairs).toEqual(['a 6', 'c 8']);
  },
);
