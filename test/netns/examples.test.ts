import { examplesOf, runExamples, scratchClone, withQuickNpx } from '../docs/examples';
import { describeWithNetns } from '../support/netns';
import { checkRandomNetwork } from '../support/random-routers';
import { testRouterExamples } from '../support/router-examples';

// The labs spend their time waiting for the daemons' timers, so they run side by side.
describeWithNetns('real routers on netns', () => {
  testRouterExamples(() => ['--backend', 'netns'], test.concurrent.each);

  test.concurrent.each([1, 2, 3])('BIRD and FRR take the cheapest paths in random network %d', (seed) =>
    checkRandomNetwork(seed, 7, { backend: 'netns' }),
  );
});

describeWithNetns('the commands of the manual that need netns', () => {
  const file = scratchClone();

  test.each([
    'README.md',
    'docs/guides/routers.md',
    'docs/guides/compare.md',
    'docs/reference/netns-programs.md',
  ])('%s shows the real output of its commands', (page) => {
    const examples = examplesOf(page).filter((each) => each.file || each.needs === 'netns');
    return runExamples(examples, file, {
      DOCKER_HOST: `unix://${file('no-engine.sock')}`,
      ...withQuickNpx(file),
    });
  });
});
