import { request } from 'node:http';
import { parseYaml } from '../../../orchestrator/input/yaml';
import { loadTopology } from '../../../orchestrator/topology/load';
import { Journal } from '../../../orchestrator/app/live/page/journal';
import { sourceOfFile, sourceOfLab } from '../../../orchestrator/app/live/page/topology-source';
import { catenet, eventually } from '../../support/cli';
import { DIAMOND, LINK_STATE, scenarioText, scratch } from '../../support/files';
import { testUis } from '../../support/pages';
import { testOnPosix } from '../../support/posix';
import { scenarioOf, simulateScenario } from '../../support/sim';

const startUi = testUis();
const file = scratch();
const pathOf = ({ hops }, leg) => hops.filter((hop) => hop.leg === leg).map(({ to, net }) => `${net} ${to}`);
let ui;

beforeAll(async () => void (ui = await startUi(DIAMOND, '--paused', '--seed', '7')));

describe('the server', () => {
  /** Uses node:http, because fetch does not let the caller set the Host header. */
  const send = ({ method = 'POST', path = 'perform', body = '{"kill":"g1"}', ...headers }) =>
    new Promise((resolve, reject) => {
      request(ui.base + path, { method, headers: { 'x-catenet-token': ui.token, ...headers } }, (response) =>
        resolve(response.resume().statusCode),
      )
        .on('error', reject)
        .end(method === 'POST' ? body : undefined);
    });

  test('is on 127.0.0.1, and serves a page that may load nothing and contains no token', async () => {
    expect(ui.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#[0-9a-f]{32}$/);
    const response = await fetch(ui.base);
    expect(response.headers.get('content-security-policy')).toMatch(
      /^default-src 'none'.*frame-ancestors 'none'$/,
    );
    expect(await response.text()).not.toContain(ui.token);
  });

  test.each([
    ['another Host', { host: 'rebound.example' }, 403],
    ['another Host, to read', { host: 'rebound.example', method: 'GET', path: 'state' }, 403],
    ['another Origin', { origin: 'http://other.example' }, 403],
    ['an Origin of null', { origin: 'null' }, 403],
    ['a wrong token', { 'x-catenet-token': '0'.repeat(32) }, 403],
    ...['perform', 'ping', 'clock', 'step', 'scenario'].map((path) => [
      `${path} without a token`,
      { path, 'x-catenet-token': '' },
      403,
    ]),
    ['an action by GET', { method: 'GET' }, 405],
    ['an unknown path', { method: 'GET', path: 'package.json' }, 404],
    ['a long body', { body: `{"kill":"g1"}${' '.repeat(17_000)}` }, 413],
    ['a body that is not JSON', { body: '{' }, 400],
    ['an empty body', { body: '' }, 400],
  ])('refuses %s, and changes nothing', async (_, options, status) => {
    const before = await ui.get('state');
    expect(await send(options)).toBe(status);
    expect(await ui.get('state')).toEqual(before);
  });

  test.each([
    ['perform', { cut: { net: 'nort' } }, 'did you mean "north"'],
    ['perform', { impair: { net: 'north', loss: '200%' } }, 'step.impair.loss'],
    ['perform', { exec: { node: 'g1', command: 'true' } }, 'expected one of cut'],
    ['perform', { kill: 'g1', for: '1s' }, 'no other key'],
    ['perform', { heal: 'cut.9' }, 'no fault'],
    ['perform', { cease: { node: 'g1', peer: 'g2' } }, 'srip'],
    ['ping', { from: 'h1', to: 'h1' }, 'at both ends'],
    ['clock', { isPaused: false, speed: 1e9 }, 'speed'],
  ])('says what is wrong with %s %j', async (path, body, message) => {
    await expect(ui.post(path, body)).rejects.toThrow(new RegExp(`^400 .*${message}`));
  });

  test('a port in use, and flags that need sim, are refused', async () => {
    expect(await catenet('ui', DIAMOND, '--port', new URL(ui.base).port)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('it is in use'),
    });
    expect(await catenet('ui', '--paused')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('goes with a topology'),
    });
  });
});

test('manual actions are saved as a scenario that replays to the same counters', async () => {
  const settle = async () => {
    // A step advances the clock by two seconds if nothing changes.
    for (let before, after = await ui.get('state'); after.endMs - before?.endMs !== 2000;) {
      await ui.post('step');
      [before, after] = [after, await ui.get('state')];
    }
  };
  const ping = () => ui.post('ping', { from: 'g1', to: 'h2' });
  await settle();
  expect(pathOf(await ping(), 'echo')).toEqual(['north g2', 'east h2']);
  expect(await ui.get('matrix?node=g1')).toMatchObject({
    nets: expect.arrayContaining(['east']),
    rows: [{ neighbor: 'g3' }, { neighbor: 'g2' }],
  });

  await ui.post('perform', { cut: { net: 'east', node: 'g2' } });
  // The routing tables still use the path through g2.
  expect(await ping()).toMatchObject({ isAnswered: false, text: 'no answer: the echo was last seen at g2' });
  await settle();
  expect(pathOf(await ping(), 'echo')).toEqual(['west g3', 'south g4', 'east h2']);
  await ui.post('perform', { kill: ['g4', 'g3'] });
  await ui.post('perform', {
    impair: { net: 'north', loss: '2.5%', jitter: '5ms', delay: '5ms', rate: '1Mbit' },
  });
  await settle();
  expect((await ui.post('ping', { from: 'h1', to: 'h2' })).text).toBe('no answer: g1 says net unreachable');
  await ui.post('perform', { start: 'g3' });
  await ui.post('perform', { heal: 'cut.1' });
  await settle();

  const replay = await simulateScenario(scenarioOf(await ui.post('scenario')), 7);
  expect(replay.passed).toBe(true);
  expect(
    replay.steps
      .map(({ text }) => text.split(' ')[0])
      .filter((word) => word !== 'wait')
      .join(' '),
  ).toBe('expect cut expect expect kill impair expect start heal');
  for (const node of ['g1', 'g3', 'h2']) {
    const counted = [...(await replay.sample(node)).counters].map(([name, count]) => [name, String(count)]);
    expect(Object.fromEntries(await ui.get(`counters?node=${node}`))).toMatchObject(
      Object.fromEntries(counted),
    );
  }
});

test('the page can inject any kind of fault, such as a flap or a partition', async () => {
  const other = await startUi(DIAMOND, '--paused');
  await other.post('perform', { flap: { net: 'north', down: '1s', up: '2s' } });
  await other.post('perform', { partition: [['g1'], ['g2', 'g3']] });
  const { steps } = scenarioOf(await other.post('scenario'));
  expect(steps.map(({ action }) => action)).toMatchObject([
    { kind: 'flap', net: 'north', down: 1000, up: 2000 },
    { kind: 'partition', groups: [['g1'], ['g2', 'g3']] },
  ]);
});

testOnPosix('the clock runs when it is unpaused, and Ctrl-C ends the command with exit 0', async () => {
  const { endMs } = await ui.get('state');
  await ui.post('clock', { isPaused: false, speed: 60 });
  await eventually(async () => expect((await ui.get('state')).endMs).toBeGreaterThan(endMs + 5000));
  expect((await ui.stop()).code).toBe(0);
});

describe('a saved scenario', () => {
  const saved = (topology, source, entries = []) => {
    const journal = new Journal(topology, { source });
    journal.recordFaults(5, { entries, unstarted: [], lastId: 0, ended: [] });
    return scenarioOf(journal.scenario(5));
  };

  test('has every kind of fault that another process may have injected, and the topology of a lab', () => {
    const { topology, steps } = scenarioOf(
      scenarioText([
        'flap: { net: north, node: g1, direction: in, down: 1.5s, up: 20ms, times: 3 }',
        'impair: { net: west, delay: 1ms, reorder: 5%, limit: 9, rate: 56kbit }',
        'partition: [[g1], [g2, g3]]',
        'down: { node: g1, net: west }',
        'stop: g4',
      ]),
    );
    const again = saved(
      topology,
      sourceOfLab(topology),
      steps.map(({ action }, id) => ({ id, fault: action })),
    );
    expect(again.steps.slice(1).map(({ action }) => action)).toEqual(steps.map(({ action }) => action));
    expect(again.topology.nodes).toEqual(topology.nodes);
  });

  test('keeps odd names and labels, and finds its plug-in from anywhere', () => {
    file('mine.ts', `export { default } from ${JSON.stringify(LINK_STATE)};`);
    const text = `defaults: { protocol: ./mine.ts }
nets: { "null": { number: 128.10 }, "010": }
gateways: { __proto__: { nets: ["null", "010"], label: "a: b # c" }, "true": { nets: { "010": } } }`;
    const topology = loadTopology(file('odd.yaml', text));
    const again = saved(topology, sourceOfFile(parseYaml(text, file('odd.yaml')), topology)).topology;
    expect(again.nets).toEqual(topology.nets);
    expect(again.gateways.get('__proto__')).toMatchObject({
      label: 'a: b # c',
      plugin: { file: topology.gateways.get('true').plugin.file },
    });
  });
});
