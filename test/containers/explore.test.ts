import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { catenet } from '../support/cli';
import { describeWithDocker, testLabs } from '../support/docker';
import { ROOT, scratch } from '../support/files';

describeWithDocker('what explore writes', () => {
  const file = scratch();
  const newLab = testLabs();

  test('fails on docker too, where its other invariants hold', async () => {
    const figure = readFileSync(join(ROOT, 'scenarios/ien196-figure-1.yaml'), 'utf8');
    // These settings shorten the time limit, which the run has to wait for in real time.
    const quick = figure.replace(
      'nonRouting: actual',
      'nonRouting: actual, infinity: 8, timers: { recovery: 0s }',
    );
    const found = file('found.yaml');
    expect((await catenet('explore', file('figure.yaml', quick), '--jobs', '1', '-o', found)).code).toBe(1);
    const others = ['converged: { excuse: static }', 'delivered: true', 'conserved: true'];
    const steps = others.map((each) => `  - expect: { ${each} }\n`).join('');
    writeFileSync(found, readFileSync(found, 'utf8').replace('steps:\n', `steps:\n${steps}`));

    const { code, stdout } = await catenet(
      'run',
      found,
      '--backend',
      'docker',
      '--lab',
      newLab(),
      '--json',
      '-',
    );
    const [scenario] = JSON.parse(stdout).scenarios;
    expect([code, scenario.steps[1].observed.pairs, scenario.steps.at(-1).seen]).toEqual([
      1,
      1,
      'toward net3: a -> b -> a',
    ]);
  });
});
