import { describeWithDocker } from '../support/docker';
import { testServiceExample } from '../support/service-example';

describeWithDocker('examples/redis-replication', () =>
  testServiceExample('redis-replication', 'replication.test', {
    seen: /no "NOREPLICAS".*"OK"/,
    lastLine: 'with replica',
  }),
);
