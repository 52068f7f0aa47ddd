import { describeWithDocker } from '../support/docker';
import { testServiceExample } from '../support/service-example';

(process.env.CATENET_TEST_ETCD_LACK ? describe.skip : describeWithDocker)('examples/etcd-cluster', () =>
  testServiceExample('etcd-cluster', 'cluster.test', {
    seen: /exit 1.*(deadline exceeded|timed out|proposal dropped)/,
    lastLine: 'raft',
  }),
);
