// The check that an image has the routers' daemons, against a mock engine.
import { DockerEngine } from '../../../orchestrator/backends/docker/engine/engine';
import { ensureExecutables } from '../../../orchestrator/backends/docker/image/executables';
import { EnvironmentError, InputError } from '../../../orchestrator/base/errors';
import { reply, startMockEngine } from '../../support/mock-engine';
import { topologyOf } from '../../support/sim';

const BIRD = ['/usr/sbin/bird', '/usr/sbin/birdc'];
let engine;
afterEach(() => engine.stop());

/** The image has the files `before`, and a build gives it the files `after`. */
async function check(keys, before, after = before) {
  let files = before;
  engine = await startMockEngine({
    'GET /images/*/json': { Id: 'old', Config: {} },
    'POST /containers/create': reply(201, { Id: 'probe' }),
    'DELETE /containers/*': reply(204),
    'HEAD /containers/*/archive': ({ query }, response) => {
      response.setHeader('X-Docker-Container-Path-Stat', Buffer.from('{"mode":493}').toString('base64'));
      return files.includes(query.get('path')) ? '' : reply(404);
    },
    'POST /build': ({ query }) => {
      files = after;
      engine.routes['GET /images/*/json'] = {
        Id: 'new',
        Config: { Labels: JSON.parse(query.get('labels')) },
      };
      return `${JSON.stringify({ stream: 'Successfully built 0123456789ab\n' })}\n`;
    },
  });
  const { nodes } = topologyOf(`{ nets: [n], gateways: { r: { nets: [n], ${keys} } } }`);
  const connection = await DockerEngine.connect(undefined, [engine.host]);
  await ensureExecutables(connection, [...nodes.values()], { note: () => {} });
}
const count = (start) => engine.requests.filter(({ route }) => route.startsWith(start)).length;

test('an image that has the daemon is kept', async () => {
  await check('router: bird', BIRD);
  expect(['POST /build', 'POST /containers/create', 'DELETE /containers'].map(count)).toEqual([0, 1, 1]);
});

test("catenet's image is built again if it lacks the daemon", async () => {
  await check('router: bird', [], BIRD);
  expect(count('POST /build')).toBe(1);
});

test('if that does not help, the remedy names the package', async () => {
  const error = await check('router: frr', BIRD).catch((each) => each);
  expect(error).toBeInstanceOf(EnvironmentError);
  expect(error.message).toMatch(/^router "r" needs \/usr\/lib\/frr\/zebra, .*apt-get install frr"/);
});

test("a user's image without the daemon is bad input", async () => {
  const error = await check('router: bird, image: mine', []).catch((each) => each);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain('router "r" needs bird, and its image "mine" has none');
  expect(count('POST /build')).toBe(0);
});
