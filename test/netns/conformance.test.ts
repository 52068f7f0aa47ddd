import { testConformance } from '../support/conformance';
import { describeWithNetns } from '../support/netns';

const ON_NETNS = {
  backend: 'netns',
  injector: 'link',
  timeoutMs: 120_000,
  flags: ['--speed', '4'],
  labs: 4,
  perSecond: 2000,
};

/** The table's own topology, with Linux kernels in place of the gateways. */
const KERNELS = `{ defaults: { router: linux },
  nets: { lan: { number: 10, mtu: 100 }, slow: { number: 11, delay: 100ms, rate: 16kbit, queue: 20, mtu: 100 } },
  gateways: {
  a: { nets: { lan: 10.0.0.1, slow: 11.0.0.1 } },
  b: { nets: { lan: 10.0.0.2, slow: 11.0.0.2 } },
  c: { nets: { lan: 10.0.0.3 } } } }`;

describeWithNetns('the conformance table on netns', () => testConformance(ON_NETNS));

describeWithNetns('the conformance table on netns, between real routers', () =>
  testConformance({
    ...ON_NETNS,
    topology: KERNELS,
    // Only the net that all share has routes everywhere.
    converged: '{ nets: [lan] }',
    // A kernel does not probe its interfaces, so it cannot notice a cut.
    applies: (row) => !/a cut of the whole net|fails the gateway's probes/.test(row),
  }),
);
