// A scenario as an ordinary jest test: see docs/reference/api.md. CATENET_BACKEND=docker runs it in containers.
/// <reference types="jest" />
import { startLab, type LabOptions, type Topology } from 'catenet';

const backend = (process.env.CATENET_BACKEND ?? 'sim') as LabOptions['backend'];

// The path from a to b is one hop over the net "direct", or two hops through c.
const triangle: Topology = {
  name: 'failover',
  nets: ['direct', 'left', 'right', 'office'],
  gateways: {
    a: { nets: ['direct', 'left'] },
    b: { nets: ['direct', 'right', 'office'] },
    c: { nets: ['left', 'right'] },
  },
  hosts: { desk: { net: 'office' } },
};

test('traffic takes the detour while the direct net is cut, and comes back after', async () => {
  await using lab = await startLab(triangle, { backend });
  await lab.expect({ route: { from: 'a', to: 'office', via: 'b' } });

  await lab.inject({ cut: { net: 'direct' }, as: 'backhoe' });
  await lab.expect({ route: { from: 'a', to: 'office', distance: 2, via: 'c' } }, { within: '5s' });
  await lab.expect({ converged: true });

  const before = await lab.counter('c', 'forwarded');
  await lab.step({ send: { from: 'a', to: 'desk', count: 20, interval: '10ms' }, as: 'voice' });
  await lab.expect({ flow: { name: 'voice', loss: '0%' } });
  expect(await lab.counter('c', 'forwarded')).toBeGreaterThanOrEqual(before + 20);

  await lab.heal('backhoe');
  await lab.expect({ route: { from: 'a', to: 'office', distance: 1, via: 'b' } });
}, 120_000);
