// What `run --attach` and `send` refuse before they look for a lab.
import { readFileSync } from 'node:fs';
import { startLab } from 'catenet';
import { catenetOk, launchCatenet } from '../../support/cli';
import { DIAMOND, ROOT, scratch } from '../../support/files';

const file = scratch();
const withoutDocker = (...args) =>
  launchCatenet(args, {
    env: { DOCKER_HOST: `unix://${file('no-engine.sock')}`, CATENET_ENGINES: undefined },
  }).done;
const ATTACH = ['run', '--attach', 'scenarios/detour.yaml'];

test.each([
  [[...ATTACH, '--reuse'], '--reuse does not go with --attach: one resets the lab'],
  [[...ATTACH, '--keep'], '--keep does not go with --attach'],
  [[...ATTACH, '--seed', '2'], '--seed does not go with --attach'],
  [[...ATTACH, '--backend', 'sim'], '--attach needs docker: '],
  [['send', 'h1'], 'name a sender and a destination'],
  [['send', 'h1', 'h2', '--ttl', '0'], '--ttl: expected a whole number from 1 to 255'],
  [['send', 'h1', 'h2', '--list'], '--list takes no nodes'],
  [['send', '--stop', '1', '--count', '2'], "cannot be used with option '--count <n>'"],
])('%j is refused', async (args, message) => {
  expect(await withoutDocker(...args)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('--attach does not fall back to the simulator', async () => {
  expect(await withoutDocker(...ATTACH)).toMatchObject({ code: 3, stdout: '' });
});

test.each([
  [{ attach: true }, 'options.attach: expected the name of a running lab'],
  [{ attach: 'x', backend: 'sim' }, 'options.attach needs docker: '],
])('startLab refuses %j', async (options, message) => {
  await expect(startLab(DIAMOND, options)).rejects.toThrow(message);
});

test('every key of the step "send" is an argument or a flag of the command', async () => {
  const schema = JSON.parse(readFileSync(`${ROOT}/schemas/scenario.schema.json`, 'utf8'));
  const keys = Object.keys(schema.properties.steps.items.properties.send.properties);
  const help = await catenetOk('send', '--help');
  expect(keys).toContain('dontFragment');
  for (const key of keys) expect(help.replaceAll('-', '')).toMatch(new RegExp(`^  ${key} `, 'im'));
});
