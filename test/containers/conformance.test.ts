import { testConformance } from '../support/conformance';
import { describeWithDocker, testLabs } from '../support/docker';

describeWithDocker('the conformance table in containers', () => {
  const flags = ['--injector', 'link', '--reuse', '--lab', testLabs()()];
  testConformance({ backend: 'docker', injector: 'link', timeoutMs: 600_000, flags });
});
