import { chooseBackend } from '../../../orchestrator/backends';
import { dockerBackend } from '../../../orchestrator/backends/docker/backend';
import { netnsBackend } from '../../../orchestrator/backends/netns/backend';
import { EnvironmentError, InputError } from '../../../orchestrator/base/errors';
import { BackendUnavailable } from '../../../orchestrator/lab/backend';

const KEEP = { capability: 'persistentLabs', subject: '--keep' };
const ROUTER = { capability: 'realPrograms', subject: 'r1' };
const SPEED = { capability: 'fasterClock', subject: '--speed' };
const KEEP_IS_UNMET = '--keep needs docker: a simulated lab ends with its run';

/** `docker` is `answers`, `absent`, or `named`: absent, although the user has named its engines. */
async function choose(backend, docker, requirements = [], checkUsable = () => {}) {
  jest.spyOn(dockerBackend, 'connect').mockImplementation(async () => {
    if (docker === 'answers') return {};
    throw new BackendUnavailable('no engine', 'start one', docker === 'named');
  });
  jest.spyOn(netnsBackend, 'connect').mockResolvedValue({ checkUsable });
  const chosen = await chooseBackend({
    backend,
    requirements,
    note() {},
    signal: new AbortController().signal,
  });
  return `${chosen.backend.name} (${chosen.reason})`;
}

afterEach(() => jest.restoreAllMocks());

test.each([
  ['auto', 'answers', [], 'docker (an engine answers)'],
  ['auto', 'answers', [KEEP], 'docker (an engine answers)'],
  ['auto', 'absent', [], 'sim (no engine)'],
  ['auto', 'answers', [ROUTER], 'docker (an engine answers)'],
  ['auto', 'absent', [ROUTER], 'netns (no engine; r1 needs docker or netns)'],
  ['auto', 'answers', [ROUTER, SPEED], 'netns (--speed needs netns)'],
  ['docker', 'answers', [], 'docker (--backend docker)'],
  ['sim', 'named', [], 'sim (--backend sim)'],
])(
  '%s, when Docker is "%s" and the run requires %j, gives %s',
  async (backend, docker, requirements, expected) => {
    expect(await choose(backend, docker, requirements)).toBe(expected);
  },
);

test.each([
  ['docker', 'absent', [], EnvironmentError, 'no engine; start one, or use --backend sim'],
  ['auto', 'named', [], EnvironmentError, 'no engine; start one, or use --backend sim'],
  ['auto', 'absent', [KEEP], EnvironmentError, `no engine; start one\n${KEEP_IS_UNMET}`],
  ['sim', 'answers', [KEEP], InputError, KEEP_IS_UNMET],
  ['netns', 'answers', [KEEP], InputError, '--keep needs docker: a netns lab ends with its run'],
  ['docker', 'answers', [SPEED], InputError, '--speed needs netns: containers run in real time'],
  [
    'auto',
    'answers',
    [KEEP, SPEED],
    InputError,
    `${KEEP_IS_UNMET}\n--speed needs netns: containers run in real time`,
  ],
  ['docker', 'absent', [ROUTER], EnvironmentError, 'no engine; start one, or use --backend netns'],
])(
  '%s, when Docker is "%s" and the run requires %j, is refused',
  async (backend, docker, requirements, type, message) => {
    const error = await choose(backend, docker, requirements).catch((thrown) => thrown);
    expect([error.constructor, error.message]).toEqual([type, message]);
  },
);

test.each([
  ['auto', new InputError('only an image'), EnvironmentError, 'no engine; start one\nonly an image'],
  ['netns', new InputError('only an image'), InputError, 'only an image'],
  [
    'auto',
    new BackendUnavailable('no bird', 'install it', false),
    EnvironmentError,
    'no engine; start one\nno bird; install it',
  ],
])('%s without Docker, when netns refuses with %s', async (backend, refusal, type, message) => {
  const refuse = () => Promise.reject(refusal);
  const error = await choose(backend, 'absent', [ROUTER], refuse).catch((thrown) => thrown);
  expect([error.constructor, error.message]).toEqual([type, expect.stringContaining(message)]);
});

test('a simulated run does not connect to Docker', async () => {
  await choose('sim', 'answers');
  expect(dockerBackend.connect).not.toHaveBeenCalled();
});
