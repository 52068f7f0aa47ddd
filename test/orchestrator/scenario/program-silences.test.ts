import { ProgramDelays } from '../../../orchestrator/scenario/common/program-delays';
import { Detection } from '../../../orchestrator/topology/detection';
import { topologyOf } from '../../support/sim';

const topology = topologyOf(
  '{ nets: [n], gateways: { r: { router: bird, nets: [n] } }, hosts: { h: { net: n, command: sleep 1 } } }',
);

test.each([
  ['r', 'pass', true],
  ['r', 'failure', true],
  ['h', 'pass', false],
  ['h', 'failure', true],
])('a long stall of the lab process, for %s, casts doubt on a %s: %s', (node, verdict, isInDoubt) => {
  const delays = new ProgramDelays(topology, new Detection(topology));
  delays.add({ node, ms: 60_000, endMs: 60_000 }, 'lab-process');
  expect(delays.takeSilence(verdict === 'failure') !== undefined).toBe(isInDoubt);
});
