// What a real backend adds to the unit tests of exec steps: separate streams, environments, times, and `lab.exec`.
import { startLab } from 'catenet';

const HOST = { net: 'a', tun: true };
const TOPOLOGY = { nets: ['a'], gateways: { g: { nets: ['a'] } }, hosts: { h: HOST, other: HOST } };
const MIB = 1 << 20;

export function testCommands(backend) {
  let lab;
  const step = (keys, timing = {}) => lab.step({ exec: { node: 'h', ...keys }, ...timing });
  const node = (script) => ['node', '-e', script];

  beforeAll(async () => {
    // Slow timers, so that a busy machine does not make a neighbor look down.
    lab = await startLab({ ...TOPOLOGY, defaults: { timers: { echo: '5s' } } }, { backend });
  });
  afterAll(() => lab?.dispose());

  test('lab.exec gives the exit code and each stream, and says when one was cut', async () => {
    expect(await lab.exec('h', 'echo out; echo err >&2; exit 3')).toEqual({
      exit: 3,
      stdout: 'out\n',
      stderr: 'err\n',
    });
    const { stdout, stderr, cut } = await lab.exec(
      'h',
      node(`process.stdout.write('x'.repeat(${MIB})); process.stderr.write('y'.repeat(${MIB + 1}))`),
    );
    expect([stdout.length, stderr.length, cut]).toEqual([MIB, MIB, ['stderr']]);
  });

  test('lab.exec rejects if the command cannot start or does not end', async () => {
    await expect(lab.exec('h', ['no-such-program'])).rejects.toThrow('it could not start');
    await expect(lab.exec('h', 'while :; do sleep 1; done', { timeout: '100ms' })).rejects.toThrow(
      'it had not ended after 100ms',
    );
  });

  test('faults are injected, and heal, while lab.exec waits', async () => {
    const waiting = lab.exec('h', 'until [ -e /tmp/go ]; do sleep 0.05; done');
    await lab.inject({ pause: 'other', for: '100ms' });
    await lab.step({ exec: { node: 'other', command: ':' }, within: '60s' });
    await lab.exec('h', ': > /tmp/go');
    expect(await waiting).toMatchObject({ exit: 0 });
  });

  test('captured text reaches a shell and a list as data', async () => {
    const text = `-n 'a'  "b" $HOME $(exit 1) \`exit 1\` *\n;é`;
    await step({
      command: ['sh', '-c', 'printf " %s\\n" "$1"; echo noise >&2', 'sh', text],
      capture: 'PATH',
    });
    const { observed } = await step({
      command: `printf '<%s>' $PATH "$PATH" '$PATH'; sleep 0`,
      stdout: { contains: '<$PATH>' },
    });
    expect(observed.stdout).toBe(`<${text}>`.repeat(3));
    await step({ command: ['node', '-p', 'process.argv[1]', '--', '$PATH'], output: { equals: '$PATH' } });
  });

  test('a capture whose step failed has no value', async () => {
    await expect(step({ command: 'echo 1; exit 1', capture: 'lost' })).rejects.toThrow('exit 1');
    await expect(step({ command: 'echo $lost' })).rejects.toThrow('$lost has no value');
  });

  test('took and hangs judge real times', async () => {
    const { observed } = await step({ command: 'sleep 0.3', took: '< 50s' });
    expect(observed.commandMs).toBeGreaterThanOrEqual(250);
    await expect(step({ command: ':', took: '> 50s' })).rejects.toMatchObject({ name: 'ExpectationError' });
    await step({ command: 'sleep 1000', timeout: '200ms', hangs: true });
    await expect(step({ command: 'exit 1', hangs: true })).rejects.toThrow(/it ended after .* with exit 1/);
  });
}
