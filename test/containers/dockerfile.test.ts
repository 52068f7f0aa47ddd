// Builds docker/Dockerfile for real, on the stand-in for its base image that scripts/stand-in-base makes.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { catenet, catenetOk, eventually, launch, outputOf } from '../support/cli';
import { composeBy, COMPOSES, docker, redisCli, remainsOf } from '../support/docker';
import { DIAMOND, ROOT, scenarioText, scratch } from '../support/files';
import { BASE_IMAGE } from '../support/image';

const BUILD_MS = 600_000;
const describeWithBase = process.env.CATENET_TEST_BASE ? describe : describe.skip;

describeWithBase('docker/Dockerfile', () => {
  const file = scratch();
  const inImage = (...command) => docker('run', '--rm', '--network=none', 'catenet:local', ...command);
  // The layers stay, so that only the first build installs the packages.
  const removeImage = () => docker('image', 'rm', '--force', '--no-prune', 'catenet:local');
  const doctor = () => catenetOk('doctor');

  beforeAll(async () => {
    // The stand-in must not replace a real base image.
    expect(await docker('image', 'ls', '--quiet', BASE_IMAGE)).toBe('');
    await docker('import', process.env.CATENET_TEST_BASE, BASE_IMAGE);
    // A fresh clone, as Git writes it on Windows.
    const paths = execFileSync('git', ['ls-files', '-z'], { cwd: ROOT, encoding: 'utf8' }).split('\0');
    for (const path of paths.filter((path) => path && existsSync(join(ROOT, path))))
      file(`clone/${path}`, readFileSync(join(ROOT, path), 'utf8').replace(/\r?\n/g, '\r\n'));
    // A project with the package installed.
    const { files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    for (const path of ['package.json', ...files])
      cpSync(join(ROOT, path), file(`project/node_modules/catenet/${path}`), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), file('node_modules'));
  }, BUILD_MS);

  afterAll(() => docker('image', 'rm', '--force', 'catenet:local', BASE_IMAGE));

  /** Starts the lab from no image, and checks that it was built once and that Redis has every node's counters. */
  async function withLab(program, path, lab, use) {
    await removeImage();
    expect(await remainsOf(lab)).toEqual([]);
    const since = String(Date.now() / 1000);
    try {
      // docker-compose 1.29 has no --wait.
      const flag = program === 'docker compose' ? '--wait' : '-d';
      await composeBy(program)(path, ['up', flag], { CATENET_REDIS_PORT: '0' });
      const health = () => docker('inspect', '--format={{.State.Health.Status}}', `catenet-${lab}.monitor`);
      if (flag === '-d') await eventually(async () => expect(await health()).toBe('healthy\n'));
      const keys = ['g1', 'g2', 'g3', 'g4', 'h1', 'h2'].map((node) => `catenet:${lab}:counters:${node}`);
      expect(await redisCli(lab, 'exists', ...keys)).toEqual(['6']);
      const period = [`--since=${since}`, `--until=${Date.now() / 1000}`];
      const tagged = await docker(
        'events',
        ...period,
        '--filter=event=tag',
        '--format={{.Actor.Attributes.name}}',
      );
      expect(tagged).toBe('catenet:local\n');
      await use();
    } finally {
      await catenet('down', lab);
    }
  }

  test.each(COMPOSES)(
    '%s starts a lab in a fresh clone, and catenet accepts its image',
    async (program) => {
      const folder = program === 'docker compose' ? 'clone' : 'clone/compose/diamond';
      await withLab(program, file(`${folder}/compose.yaml`), 'diamond', async () => {
        const scenario = file('s.yaml', scenarioText(['expect: { converged: true }']));
        expect(await catenet('run', scenario, '--reuse', '--lab', 'diamond')).toMatchObject({
          code: 0,
          stderr: expect.not.stringContaining('image'),
        });
      });
    },
    BUILD_MS,
  );

  test(
    "Compose starts a lab in a user's project, which has the package but not its source",
    async () => {
      const cli = 'node_modules/catenet/dist/cli.js';
      const args = [cli, 'compose', DIAMOND, '--lab', 'in-project', '-o', 'labs/compose.yaml'];
      file('project/labs/.keep', '');
      await outputOf(launch(process.execPath, args, { cwd: file('project') }));
      const path = file('project/labs/compose.yaml');
      expect(readFileSync(path, 'utf8')).toContain('context: ../node_modules/catenet\n');
      await withLab(COMPOSES.at(-1), path, 'in-project', async () =>
        expect(await doctor()).toContain('catenet:local is current'),
      );
    },
    BUILD_MS,
  );

  test(
    'the manual command makes a current image, with Node 24, the tools and the locked koffi',
    async () => {
      await removeImage();
      const args = ['build', '-t', 'catenet:local', '-f', 'docker/Dockerfile', '.'];
      await outputOf(launch('docker', args, { cwd: file('clone') }));
      expect(await doctor()).toContain('catenet:local is current');
      const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
      const script = `node --version && node -p 'require("/opt/catenet/node_modules/koffi").version' && tc -V &&
      ping -V && traceroute -V && ! test -e /src`;
      expect((await inImage('sh', '-c', script)).split('\n').slice(0, 2)).toEqual([
        expect.stringMatching(/^v24\./),
        packages['node_modules/koffi'].version,
      ]);
    },
    BUILD_MS,
  );

  test(
    '"catenet image" builds it',
    async () => {
      await removeImage();
      expect(await catenet('image')).toMatchObject({ code: 0, stdout: 'catenet:local is built\n' });
      expect(await inImage('node', '--version')).toMatch(/^v24\./);
    },
    BUILD_MS,
  );
});
