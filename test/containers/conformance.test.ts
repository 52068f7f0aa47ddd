import { testConformance } from '../support/conformance';
import { describeWithDocker } from '../support/docker';

describeWithDocker('the conformance table in containers', () =>
  testConformance({ backend: 'docker', injector: 'link', timeoutMs: 300_000 }),
);
