import { readFileSync } from 'node:fs';
import { catenet } from '../../support/cli';
import { DIAMOND, scenarioText, scratch } from '../../support/files';

const file = scratch();
const run = (report, seed = '1') =>
  catenet(
    'run',
    file('s.yaml', scenarioText(['wait: 1ms'])),
    '--backend',
    'sim',
    '--seed',
    seed,
    '--json',
    report,
  );

test('a report replaces an earlier one', async () => {
  for (const seed of ['1', '2']) expect(await run(file('r.json'), seed)).toMatchObject({ code: 0 });
  expect(JSON.parse(readFileSync(file('r.json'), 'utf8')).scenarios).toMatchObject([{ seed: 2 }]);
});

test.each([
  ['JSON', JSON.stringify({ topology: DIAMOND, steps: [] })],
  ['YAML', scenarioText(['wait: 1s'])],
])('a report does not replace a scenario in %s, whatever its name', async (_, text) => {
  const mine = file('mine.json', text);
  expect(await run(mine)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('looks like a scenario'),
  });
  expect(readFileSync(mine, 'utf8')).toBe(text);
});
