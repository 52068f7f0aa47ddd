import { availableParallelism } from 'node:os';
import { testConformance } from '../support/conformance';
import { describeWithNetem } from '../support/docker';

// User-mode Linux has one CPU, on which each system call is dear.
const perSecond = availableParallelism() === 1 ? 1000 : 5000;

describeWithNetem('the conformance table on a kernel with netem', () =>
  testConformance({ backend: 'docker', injector: 'netem', perSecond, timeoutMs: 600_000 }),
);
