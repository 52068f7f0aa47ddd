// `run --pcap` and `run --trace`, on the simulator.
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { catenet, eventually, launchCatenet } from '../../support/cli';
import { scenarioText, scratch } from '../../support/files';
import { flowIn, packetsOf, upTo } from '../../support/pcapng';
import { testOnPosix } from '../../support/posix';

const file = scratch();
const PAIR = '{ nets: [a, wan, b], gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } } }';
const scenario = (name, steps, topology = PAIR) => file(`${name}.yaml`, scenarioText(steps, topology));
const run = (...args) => catenet('run', '--backend=sim', ...args);
const send = (count, name) => `send: { from: g1, to: 2.0.0.2, count: ${count}, interval: 1ms }, as: ${name}`;

test('a datagram is captured when it is received, after all faults are applied', async () => {
  const under = (fault, name) => [fault, send(3, name), 'wait: 100ms', 'heal: all', 'wait: 2s'];
  const steps = [
    'wait: 2s',
    ...under('impair: { net: wan, delay: 40ms }', 'late'),
    ...under('impair: { net: wan, duplicate: 100% }', 'twice'),
    ...under('impair: { net: wan, loss: 100% }', 'lost'),
    ...under('cut: { net: wan, node: g2, direction: in }', 'cut'),
    ...under('pause: g2', 'paused'),
    ...under('kill: g2', 'dead'),
    send(3, 'restarted'),
    'wait: 100ms',
  ];
  expect(await run(scenario('faults', steps), '--pcap', file('faults'))).toMatchObject({ code: 0 });
  const flows = packetsOf(file('faults/wan.pcapng')).filter(({ protocol }) => protocol === 253);
  expect(flows.map(({ payload }) => payload.readUInt16BE(2)).join('')).toBe('111222222777');
  expect(flows.slice(0, 3).map(({ ms }) => ms)).toEqual([2040.1, 2041.1, 2042.1]);
});

test('each scenario has a folder, even if it fails, and the same seed gives the same bytes', async () => {
  const long = '𐐀'.repeat(63);
  const odd = `{ nets: [a, A, "-x", 網, ${long}], gateways: { g: { nets: [a, A, "-x", 網, ${long}] } } }`;
  const steps = ['impair: { net: wan, loss: 30% }', 'wait: 2s', send(20, 'f'), 'wait: 1s'];
  const files = [
    scenario('one/same', steps),
    scenario('two/same', steps),
    file(
      'odd.yaml',
      `name: ../up\n${scenarioText(['wait: 1s', 'expect: { unreachable: { from: g, to: a } }'], odd)}`,
    ),
  ];
  const [plain, captured] = await Promise.all([run(...files), run(...files, '--pcap', file('many'))]);
  expect([captured.code, captured.stdout]).toEqual([1, plain.stdout]);
  expect(readdirSync(file('many')).sort()).toEqual(['-up', 'same', 'same.2']);
  expect(readdirSync(file('many/same')).sort()).toEqual(['a.pcapng', 'b.pcapng', 'wan.pcapng']);
  expect(readFileSync(file('many/same/wan.pcapng'))).toEqual(readFileSync(file('many/same.2/wan.pcapng')));
  const probed = readdirSync(file('many/-up')).map((name) => packetsOf(file(`many/-up/${name}`))[0].source);
  expect(probed.sort()).toEqual(['1.0.0.1', '2.0.0.1', '3.0.0.1', '4.0.0.1', '5.0.0.1']);
});

testOnPosix('an interrupted run leaves complete files, even while nothing reads its trace', async () => {
  const endless = scenario('endless', ['wait: 2s', send(4e9, 'f'), 'wait: 100h']);
  const { child, done, output } = launchCatenet([
    'run',
    endless,
    '--backend=sim',
    '--pcap',
    file('cut'),
    '--trace',
  ]);
  child.stdout.pause();
  await eventually(() => expect(statSync(file('cut/wan.pcapng')).size).toBeGreaterThan(100_000));
  child.kill('SIGINT');
  await eventually(() => expect(output.stderr).toContain('interrupted'));
  child.stdout.resume();
  const { code, stdout } = await done;
  const numbers = flowIn(packetsOf(file('cut/wan.pcapng')));
  expect([code, numbers]).toEqual([130, upTo(stdout.match(/: flow 1 #/g).length)]);
  expect(stdout.length).toBeLessThan(2 << 20);
});

test("a trace uses the topology's names, and goes to standard error if a report uses standard output", async () => {
  const topology = PAIR.replace('g1: {', 'g1: { xnet: true,');
  const steps = [
    'expect: { converged: true }',
    'deposit: { node: g1, echo: 1s }',
    'send: { from: g1, to: 3.0.0.1, count: 1 }',
    'wait: 1s',
  ];
  const { stdout, stderr } = await run(
    scenario('told', steps, topology),
    '--trace',
    '--management',
    '--json',
    '-',
  );
  expect(JSON.parse(stdout).passed).toBe(true);
  expect(stderr).toMatch(/^ +0\.\d{3}s {2}\| {5}wan: g2 > g1: ggp update #1 need-update: wan 0, b 0$/m);
  expect(stderr).toContain('wan: g1 > g2: flow 1 #0, 32 bytes\n');
  expect(stderr).toMatch(/catenet.management: g1 > catenet.monitor: xnet deposit #\d ack, 4 bytes/);
});

test('a folder that cannot hold the files is refused before anything starts', async () => {
  const idle = scenario('idle', ['expect: { converged: true }']);
  file('taken/wan.pcapng/x', '');
  const refusals = await Promise.all([run(idle, '--pcap', idle), run(idle, '--pcap', file('taken'))]);
  expect(refusals).toEqual([
    { code: 2, stdout: '', stderr: `--pcap ${idle}: cannot write there: part of its path is not a folder\n` },
    { code: 2, stdout: '', stderr: `--pcap ${file('taken/wan.pcapng')}: cannot write it: it is a folder\n` },
  ]);
});

(existsSync('/dev/full') ? test : test.skip)('a full disk is a failure of the environment', async () => {
  file('full/keep', '');
  symlinkSync('/dev/full', file('full/wan.pcapng'));
  const { code, stderr } = await run(scenario('full', ['wait: 1s']), '--pcap', file('full'));
  expect([code, stderr]).toEqual([3, expect.stringContaining('wan.pcapng: cannot write it: ENOSPC')]);
});
