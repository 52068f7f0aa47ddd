import { pathToFileURL } from 'node:url';
import { startLab } from '../../../orchestrator/api/index';
import { DIAMOND } from '../../support/files';
import { pass } from '../../support/sim';

const diamond = (options?) => startLab(DIAMOND, { backend: 'sim', ...options });
const PAIR = { nets: ['a', 'b'], gateways: { g: { nets: ['a', 'b'] } } };

test('steps have the same times and observations as in a scenario file with that seed', async () => {
  const steps = [
    { expect: { converged: true } },
    { send: { from: 'h1', to: 'h2', interval: '10ms' }, as: 'voice' },
    { impair: { net: 'north', loss: '20%' }, for: '1s', as: 'rain' },
    { wait: '2s' },
    { expect: { counter: { node: 'g*', name: 'forwarded', is: '> 0', since: 'rain' } } },
    { expect: { flow: { name: 'voice' } } },
  ];
  const run = await pass(
    steps.map((step) => JSON.stringify(step).slice(1, -1)),
    undefined,
    7,
  );
  await using lab = await diamond({ seed: 7 });
  // The steps are not awaited one by one, and must still run in order.
  expect(await Promise.all(steps.map((step) => lab.step(step)))).toEqual(
    run.steps.map(({ text, startMs, tookMs, observed }) => ({ text, startMs, tookMs, observed })),
  );
});

test('a failed expectation rejects with what was expected and seen, and the lab goes on', async () => {
  await using lab = await diamond();
  const error = await lab
    .expect({ route: { from: 'g1', to: 'east', distance: 5 } }, { within: '3s' })
    .catch((e) => e);
  expect(error).toMatchObject({
    name: 'ExpectationError',
    seen: expect.stringContaining('distance 1 via g2'),
  });
  expect(error.message).toMatch(/expected: .*5.*within 3s\n +seen: +.*distance 1 via g2/);
  await lab.expect({ converged: true });
});

test('counters are read by name, by pattern, and all at once', async () => {
  await using lab = await startLab(pathToFileURL(DIAMOND), { backend: 'sim' });
  await lab.expect({ converged: true });
  await lab.step({ send: { from: 'h1', to: 'h2', count: 5 } });
  await lab.step({ wait: '2s' });
  expect([await lab.counter('g1', 'forwarded'), await lab.counter('g*', 'forwarded')]).toEqual([5, 10]);
  expect(await lab.counters('g1')).toMatchObject({ forwarded: 5, 'dropped.ttl': 0 });
});

const circle = {};
circle.cut = circle;

test.each([
  [(lab) => lab.inject({ cut: { net: 'nort' } }), 'fault.cut.net: no net "nort"; did you mean "north"?'],
  [(lab) => lab.inject({ cut: { net: 'north' }, for: 2 }), 'fault.for: "2" needs a unit'],
  [(lab) => lab.inject({ wait: '1s' }), 'fault: expected a fault'],
  [(lab) => lab.heal('x'), 'step.heal: no earlier fault named "x"'],
  [
    (lab) => lab.expect({ converged: true }, { witin: '1s' }),
    'step.witin: unknown key "witin"; did you mean "within"?',
  ],
  [(lab) => lab.expect({ converged: true }, '1s'), 'options: expected an object'],
  [(lab) => lab.step({ wait: () => 1 }), 'step.wait: expected text'],
  [(lab) => lab.step(circle), 'nested more than 32 levels'],
  [(lab) => lab.counter('g1', 'forwardd'), 'counter.name: no counter "forwardd"'],
  [(lab) => lab.counters('g9'), 'counters: no node "g9"'],
  [(lab) => lab.exec('g9', 'ls'), 'exec.node: no node "g9"'],
  [(lab) => lab.exec('g1', []), 'exec.command: the command is empty'],
  [(lab) => lab.exec('g1', 'ls', { timeout: 5 }), 'options.timeout: "5" needs a unit'],
  [(lab) => lab.exec('g1', 'ls'), '"exec" needs docker: the simulator has no kernel and no processes'],
  [() => diamond({ backend: 'simm' }), 'options.backend: unknown backend "simm"'],
  [() => diamond({ log: true }), 'options.log: expected a function'],
  [() => diamond({ protocol: 'gpp' }), 'options.protocol: no protocol "gpp"'],
  [() => startLab({ ...PAIR, hosts: { h: { net: 'c' } } }), 'topology.hosts.h.net: no net "c"'],
  [
    () => startLab({ ...PAIR, nets: { a: { number: 128.1 }, b: {} } }),
    'topology.nets.a.number: write this in quotes',
  ],
])('bad input names its key: %#', async (call, message) => {
  await using lab = await diamond();
  await expect(call(lab)).rejects.toThrow(message);
});

test('the name of a refused step stays free, and the name of an accepted step does not', async () => {
  await using lab = await diamond();
  await lab.inject({ kill: 'g3', as: 'first' });
  await expect(lab.inject({ kill: 'g9', as: 'crash' })).rejects.toThrow('no node');
  await lab.inject({ kill: 'g1', as: 'crash' });
  await expect(lab.inject({ kill: 'g2', as: 'first' })).rejects.toThrow('already names an earlier step');
});

test('disposing aborts a running step, and refuses later steps', async () => {
  const lines = [];
  const lab = await diamond({ log: (line) => lines.push(line) });
  const waiting = expect(lab.step({ wait: '168h' })).rejects.toThrow('disposed of');
  await new Promise(setImmediate);
  await Promise.all([lab.dispose(), lab.dispose(), waiting]);
  await expect(lab.counters('g1')).rejects.toThrow('disposed of');
  expect(lines).toEqual([expect.stringContaining('backend: sim'), expect.stringContaining('wait')]);
});
