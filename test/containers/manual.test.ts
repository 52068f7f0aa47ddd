// Runs the commands of the README and the tutorial that need Docker. test/docs/commands.test.ts runs the others.
import { examplesOf, runExamples, scratchClone, TUTORIAL } from '../docs/examples';
import { catenet, catenetOk } from '../support/cli';
import { COMPOSES, describeWithDocker, remainsOf } from '../support/docker';

describeWithDocker('the commands of the manual that need Docker', () => {
  const file = scratchClone();

  // Compose's own build needs a registry. dockerfile.test.ts tests it.
  beforeAll(() => catenetOk('image'));

  // Some machines have only the older program `docker-compose`, which has no --wait.
  const WAIT =
    '-d && until docker ps -f name=catenet-diamond.monitor | grep -F "(healthy)"; do sleep 1; done';
  const withInstalledCompose = (command) =>
    COMPOSES.includes('docker compose')
      ? command
      : command.replace(/^docker compose/, 'docker-compose').replace('--wait', WAIT);

  // Compose's own `down` stops all containers at once, which can make Docker 20.10 fail to remove a network.
  const withSafeDown = (command) => command.replace(/^docker compose down$/, 'npx catenet down diamond');

  test.each([
    ['the README', ['README.md'], 'diamond'],
    ['the tutorial', TUTORIAL, 'campus'],
  ])('%s works as shown, and removes its lab', async (_, pages, lab) => {
    const examples = pages
      .flatMap(examplesOf)
      .filter((example) => example.file || example.needs === 'docker')
      .map((example) => ({
        ...example,
        commands: example.commands?.map(withSafeDown).map(withInstalledCompose),
      }));
    // If a lab of this name is already running, it belongs to the user, and the test must not remove it.
    expect(await remainsOf(lab)).toEqual([]);
    try {
      // Port 0 lets Docker choose a free port for Redis.
      await runExamples(examples, file, { CATENET_REDIS_PORT: '0' });
      expect(await remainsOf(lab)).toEqual([]);
    } finally {
      await catenet('down', lab);
    }
  });
});
