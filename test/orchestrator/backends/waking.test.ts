import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { eventually } from '../../support/cli';
import { mockEngines, setEnvironment } from '../../support/engine-settings';
import { scratch } from '../../support/files';
import { reply } from '../../support/mock-engine';

const file = scratch();
const start = mockEngines();
const NOTE = 'waiting up to 20s for the Docker engine, which may be waking up';
let note;

// The deadlines use the global timers. Sockets, and the timers of node:timers/promises, stay real.
beforeEach(() => {
  note = jest.fn();
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'performance', 'Date', 'queueMicrotask'] });
});
afterEach(() => jest.useRealTimers());

function connectTo({ host }) {
  setEnvironment({ DOCKER_HOST: host });
  return DockerEngine.connect(undefined, undefined, note);
}

/** From now on these routes answer only after `wake`. `passTime` waits until each has been asked. */
function putToSleep(mock, ...routes) {
  let wake;
  const awake = new Promise((resolve) => (wake = resolve));
  mock.requests.length = 0;
  for (const route of routes) {
    const answer = mock.routes[route];
    mock.routes[route] = () => awake.then(() => answer);
  }
  const passTime = async (ms) => {
    await eventually(() => expect(mock.requests.map(({ route }) => route)).toEqual(routes));
    await jest.advanceTimersByTimeAsync(ms);
  };
  return { wake, passTime };
}

const describeItself = (engine) => engine.call('describe itself', (docker) => docker.info());

test('an engine that answers its first ping after 12 s is waited for, with a note', async () => {
  const mock = await start();
  const { wake, passTime } = putToSleep(mock, 'GET /_ping');
  const connecting = connectTo(mock);
  await passTime(12_000);
  wake();
  expect(await connecting).toBeInstanceOf(DockerEngine);
  expect(note.mock.calls).toEqual([[NOTE]]);
});

test('an engine whose proxy answers pings, and that wakes 12 s after a later call, is waited for', async () => {
  const mock = await start();
  const engine = await connectTo(mock);
  const { wake, passTime } = putToSleep(mock, 'GET /info', 'GET /containers/json');
  const answer = describeItself(engine);
  await passTime(12_000);
  wake();
  expect(await answer).toMatchObject({ OSType: 'linux' });
  expect(note.mock.calls).toEqual([[NOTE]]);
});

test('an engine that runs containers cannot be asleep, and gets only 7 s', async () => {
  const mock = await start({ 'GET /containers/json': [{ State: 'running' }] });
  const engine = await connectTo(mock);
  await engine.call('list containers', (docker) => docker.listContainers());
  const { passTime } = putToSleep(mock, 'GET /info', 'GET /containers/json');
  const answer = describeItself(engine).catch(({ message }) => message);
  await passTime(7000);
  expect(await answer).toMatch(/silent for 7s/);
});

test('a ping is repeated while a proxy answers 503', async () => {
  const answers = [reply(503, { message: 'starting' }), 'OK'];
  await connectTo(await start({ 'GET /_ping': () => answers.shift() }));
  expect(answers).toEqual([]);
});

test('an engine that never answers is given up after 20 s, and its connection is closed', async () => {
  const mock = await start();
  const { passTime } = putToSleep(mock, 'GET /_ping');
  const closed = new Promise((resolve) =>
    mock.server.on('connection', (socket) => socket.on('close', resolve)),
  );
  const connecting = connectTo(mock).catch(({ message }) => message);
  await passTime(20_000);
  expect(await connecting).toBe('no Docker engine answers: no answer in 20s');
  await closed;
});

test('a missing socket is not waited for', async () => {
  await expect(connectTo({ host: `unix://${file('absent.sock')}` })).rejects.toThrow(
    'no Docker engine answers',
  );
  expect(note).not.toHaveBeenCalled();
});
