import { describeWithDocker, testLabs } from '../support/docker';
import { checkRandomNetwork } from '../support/random-routers';
import { testRouterExamples } from '../support/router-examples';

describeWithDocker('real routers in containers', () => {
  const newLab = testLabs();

  testRouterExamples(() => ['--backend', 'docker', '--lab', newLab()], test.each);

  test('BIRD and FRR take the cheapest paths in a random network', () =>
    checkRandomNetwork(4, 5, { backend: 'docker' }));
});
