import { testConformance } from '../support/conformance';
import { describeWithNetem } from '../support/docker';

describeWithNetem('the conformance table on a kernel with netem', () =>
  testConformance({ backend: 'docker', injector: 'netem', timeoutMs: 720_000 }),
);
