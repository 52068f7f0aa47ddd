import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startLab } from '../../../orchestrator/api/index';
import { SimLab } from '../../../orchestrator/backends/sim/lab';
import { EnvironmentError } from '../../../orchestrator/base/errors';
import { DIAMOND, scratch } from '../../support/files';

const file = scratch();
const diamond = (options?) => startLab(DIAMOND, { backend: 'sim', ...options });
const failure = (lab) =>
  lab.expect({ route: { from: 'g1', to: 'east', distance: 5 } }, { within: '1s' }).catch((error) => error);
const folderIn = ({ message }) => /\n {2}logs: +(.*)$/.exec(message)?.[1];
const savedIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => [name.replace(/\.log$/, ''), readFileSync(join(folder, name), 'utf8')]),
  );
afterEach(() => void jest.restoreAllMocks());

test('logs() gives the text of each log by name, until the lab is disposed of', async () => {
  const lab = await diamond();
  await lab.expect({ converged: true });
  const logs = await lab.logs();
  expect(Object.keys(logs)).toEqual(['g1', 'g2', 'g3', 'g4', 'h1', 'h2']);
  expect(logs.g1).toContain('g2 on north is up');
  await lab.dispose();
  await expect(lab.logs()).rejects.toThrow('has been disposed of');
});

test('a failure saves the logs in a folder of that lab, and a later one updates them', async () => {
  const lab = await diamond({ logs: file('failed') });
  const first = await failure(lab);
  await lab.inject({ kill: 'g2' });
  await lab.step({ wait: '5s' });
  const second = await failure(lab);
  const logs = await lab.logs();
  await lab.dispose();
  expect([folderIn(second), savedIn(folderIn(first))]).toEqual([folderIn(first), logs]);
  expect(first.stack).toContain(folderIn(first));

  await using same = await diamond({ logs: file('failed') });
  expect(folderIn(await failure(same))).not.toBe(folderIn(first));
});

test('a pass and a refused step save nothing, and nor does a failure without the option', async () => {
  await using lab = await diamond({ logs: file('passed') });
  await lab.expect({ converged: true });
  await expect(lab.inject({ kill: 'nobody' })).rejects.toThrow('nobody');
  await using plain = await diamond();
  expect([existsSync(file('passed')), folderIn(await failure(plain))]).toEqual([false, undefined]);
});

test('a warning under `strict` saves them too, and so does an error of the lab', async () => {
  const topology = { nets: ['a'], gateways: { g: { nets: ['a'] } } };
  await using lab = await startLab(topology, { backend: 'sim', strict: true, logs: file('other') });
  const warned = await lab.expect({ delivered: true }).catch((error) => error);
  expect(readdirSync(folderIn(warned))).toContain('g.log');

  await using broken = await diamond({ logs: file('other') });
  jest.spyOn(SimLab.prototype, 'sample').mockRejectedValue(new EnvironmentError('no answer'));
  const error = await broken.counters('g1').catch((each) => each);
  expect([error.message.split('\n')[0], existsSync(join(folderIn(error), 'g1.log'))]).toEqual([
    'no answer',
    true,
  ]);
});

test("a crashed program's stack trace in a warning does not pass for that of the error", async () => {
  const lastLines = 'Error: boom\n    at main (/app.js:1:7)';
  const takeFailedPrograms = async () => [{ host: 'h1', exit: 1, lastLines }];
  const lab = await diamond({ strict: true });
  Object.assign(SimLab.prototype, { takeFailedPrograms });
  const error = await lab.dispose().catch((each) => each);
  Reflect.deleteProperty(SimLab.prototype, 'takeFailedPrograms');
  expect(error.message).toContain('its last lines:\n    | Error: boom\n    |     at main (/app.js:1:7)');
});

test('a bad folder is refused', async () => {
  await expect(diamond({ logs: file('plain', '') })).rejects.toThrow(/^options.logs .*: cannot write there/);
  await expect(diamond({ logs: true })).rejects.toThrow('options.logs: expected a path');
});
