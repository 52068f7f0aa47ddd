// Tests the package as `scripts/install-outside` installs it, outside the checkout and its node_modules.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { launch, outputOf } from '../support/cli';
import { describeWithDocker, docker, PAIR } from '../support/docker';
import { scenarioText } from '../support/files';

const installs = process.env.CATENET_TEST_INSTALLS ?? '';

(installs ? describeWithDocker : describe.skip).each(['packed', 'cloned'])('installed, %s', (how) => {
  const at = (...path) => join(installs, how, ...path);
  const read = (...path) => readFileSync(at(...path), 'utf8');
  const shell = (line) =>
    launch('sh', ['-c', line], {
      cwd: at(),
      env: { PATH: `${at('node_modules/.bin')}:${process.env.PATH}` },
    });

  test('it carries its licences, and no source, test or tool', () => {
    expect(readdirSync(at('node_modules/catenet')).filter((name) => name !== 'node_modules')).toEqual([
      ...['LICENSE', 'README.md', 'compose', 'dist', 'docker', 'examples', 'package.json', 'scenarios'],
      ...['schemas', 'templates', 'wireshark'],
    ]);
    expect(read('node_modules/catenet/dist/NOTICES.txt')).toMatch(/^ioredis [\d.]+ \(MIT\)\n\n.*MIT/m);
    expect(readdirSync(at('node_modules'))).not.toContain('typescript');
  });

  test('it builds its image, and runs a .ts plug-in on both backends with a page for each', async () => {
    await docker('image', 'rm', '--force', 'catenet:local');
    copyFileSync(at('node_modules/catenet/examples/link-state.ts'), at('mine.ts'));
    writeFileSync(at('pair.yaml'), scenarioText(['expect: { converged: true }, within: 60s'], PAIR));
    for (const backend of ['sim', 'docker']) {
      const flags = `--backend ${backend} --protocol ./mine.ts --html ${backend}.html --json -`;
      const { stdout, stderr } = await shell(`catenet run pair.yaml ${flags}`).done;
      expect([stderr, JSON.parse(stdout).scenarios]).toMatchObject([
        expect.stringContaining(backend === 'sim' ? 'backend: sim' : 'building catenet:local'),
        [{ passed: true, backend, protocol: expect.stringContaining('mine.ts') }],
      ]);
      expect(read(`${backend}.html`)).toMatch(/^<!doctype html>.*expect converged/is);
    }
  });

  test('the CI job that init writes passes in a clone of the project', async () => {
    const cwd = join(installs, `${how}-job`);
    const { steps } = parse(readFileSync(join(cwd, '.github/workflows/catenet.yml'), 'utf8')).jobs.scenarios;
    // The script has run the first command, which needs the npm registry.
    const [install, ...commands] = steps.flatMap(({ run }) => run ?? []);
    expect([install, commands.length]).toEqual([expect.stringMatching(/^npm install /), 2]);
    // The files are the same in both installs, and one lab is enough.
    for (const command of commands)
      await outputOf(
        launch('bash', ['-ec', how === 'packed' ? command : command.replace('docker', 'sim')], { cwd }),
      );
    expect(readdirSync(join(cwd, 'reports'))).toEqual(['junit.xml', 'report.html']);
  });
});
