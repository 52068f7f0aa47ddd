import { catenet, catenetOk } from './cli';
import { remainsOf, testLabs } from './docker';

/**
 * Runs an example of a real service: its scenario, the variant that has to fail, and its jest tests. `seen` and `lastLine`
 * are what the variant's last step has to report, so that no other failure can pass for it.
 */
export function testServiceExample(name, jestFile, { seen, lastLine }) {
  const newLab = testLabs();

  test('scenario.yaml passes without a warning, and removes its lab', async () => {
    const lab = newLab();
    await catenetOk('run', `examples/${name}/scenario.yaml`, '--lab', lab, '--strict');
    expect(await remainsOf(lab)).toEqual([]);
  });

  test("must-fail.yaml fails at its last step, and shows the program's last lines", async () => {
    const { code, stdout } = await catenet(
      'run',
      `examples/${name}/must-fail.yaml`,
      '--lab',
      newLab(),
      '--json',
      '-',
    );
    const { steps } = JSON.parse(stdout).scenarios[0];
    expect([code, steps.map(({ passed }) => passed)]).toEqual([1, [true, true, false]]);
    expect(steps[2].seen).toMatch(seen);
    expect(JSON.stringify(steps[2].programs)).toContain(lastLine);
  });

  describe(`${jestFile}.ts`, () => {
    jest.requireActual(`../../examples/${name}/${jestFile}`);
  });
}
