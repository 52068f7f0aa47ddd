// Runs the manual's commands on the simulator. test/containers/manual.test.ts runs those that need Docker.
import { symlinkSync } from 'node:fs';
import { ROOT } from '../support/files';
import { describeOnPosix } from '../support/posix';
import { examplesOf, outputPattern, runExamples, scratchClone, TUTORIAL, withQuickNpx } from './examples';
import { pagesIn, tokensOf } from './markdown';

/** The commands that no test runs, by their first words, with the reason. */
const NOT_RUN = {
  'npm test': 'it would run this test again',
  'wireshark ': 'it opens a window; test/decoders checks the dissector with tshark',
};

const isRunnable = (command) => !Object.keys(NOT_RUN).some((start) => command.startsWith(start));

/** Points Docker at a socket that does not exist, so that a command without `--backend` uses the simulator. */
const withoutDocker = (file) => ({ DOCKER_HOST: `unix://${file('no-engine.sock')}` });
const quickly = (file) => ({ ...withoutDocker(file), ...withQuickNpx(file) });

describeOnPosix('the README and the tutorial', () => {
  const pages = ['README.md', ...TUTORIAL];
  // The pages share one folder, because each tutorial page uses the files of the pages before it.
  const file = scratchClone();

  test.each(pages.filter((page) => examplesOf(page).some(({ needs }) => !needs)))(
    'the commands of %s do what the page shows',
    async (page) => {
      const examples = examplesOf(page)
        .filter(({ needs }) => !needs)
        .map((example) => ({ ...example, commands: example.commands?.filter(isRunnable) }));
      // The README's commands show that the real npx finds catenet.
      await runExamples(examples, file, page === 'README.md' ? withoutDocker(file) : quickly(file));
    },
  );

  test('every code block is a file, a text, or commands that this test, the container test or the netns test runs', () => {
    const openings = pages
      .flatMap(tokensOf)
      .flatMap(({ type, lang }) => (type === 'code' ? [lang ?? ''] : []));
    expect(
      openings.filter((opening) => !/^(text|sh|sh needs=(docker|netns)|\w+ file=\S+)$/.test(opening)),
    ).toEqual([]);
  });

  test('every exception in NOT_RUN is still needed', () => {
    const commands = pages.flatMap(examplesOf).flatMap((example) => example.commands ?? []);
    const unused = Object.keys(NOT_RUN).filter((start) => !commands.some((line) => line.startsWith(start)));
    expect(unused).toEqual([]);
  });
});

// Guides also have commands for the reader's own files and machines. Only blocks that show their output are run.
describeOnPosix('the guides', () => {
  const file = scratchClone();
  const checkedExamples = (page) =>
    examplesOf(page).filter(
      ({ file: path, commands, needs, output }) => path || (output && !needs && commands.every(isRunnable)),
    );

  // The guide to plug-ins tells the reader to save this block of the reference.
  beforeAll(() =>
    file('near.ts', tokensOf('docs/reference/plugins.md').find(({ lang }) => lang === 'ts').text),
  );

  test.each(pagesIn('docs/guides').filter((page) => checkedExamples(page).length > 0))(
    '%s shows the real output of its commands',
    (page) => runExamples(checkedExamples(page), file, quickly(file)),
  );
});

describeOnPosix('the reference of the API', () => {
  const file = scratchClone();
  beforeAll(() => symlinkSync(ROOT, file('node_modules/catenet')));

  test('shows the real output of its programs', () =>
    runExamples(examplesOf('docs/reference/api.md'), file, quickly(file)));
});

test.each([
  ['a\nb', 'a\nb\n', true],
  ['a', 'a\nb\n', false],
  ['b', 'a\nb\n', false],
  ['...\nb\n...', 'a\nb\n', true],
  ['...\nb\n...\na', 'a\nb\n', false],
  ['took ... ms', 'took 12 ms\n', true],
  ['0.5s', '015s\n', false],
])('whether the shown output %j matches %j is %s', (shown, printed, matches) => {
  expect(outputPattern(shown).test(printed)).toBe(matches);
});
