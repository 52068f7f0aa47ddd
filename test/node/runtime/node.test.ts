import fc from 'fast-check';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { fetchReport, sendCommand } from '../../../node/management/polls';
import { bindUdp } from '../../../node/platform/system';
import { HmpClient } from '../../../node/runtime/hmp-client';
import { NO_FAULTS } from '../../../node/wire/command';
import { nodeConfig } from '../../../orchestrator/topology/configs';
import { eventually, launch } from '../../support/cli';
import { ROOT } from '../../support/files';
import { topologyOf } from '../../support/sim';

const start = (config, sockets = 'auto') =>
  launch(process.execPath, [join(ROOT, 'dist/node.js')], {
    env: { CATENET_CONFIG: JSON.stringify(config), CATENET_SOCKETS: sockets },
  });

// The node needs two loopback addresses, and only Linux has more than one by default.
(process.platform === 'linux' ? test : test.skip).each(['batched', 'dgram'])(
  'on %s sockets, a node waits for its faults, counts garbage, and reports its counters when stopped',
  async (sockets) => {
    const socket = await bindUdp('127.0.0.1', 0);
    const { port } = socket.address();
    const topology = topologyOf('{ nets: [n], gateways: { g: { nets: [n] } } }');
    const node = nodeConfig(topology, topology.nodes.get('g'));
    const underlay = { '1.0.0.1': '127.0.0.3' };
    const { child, done } = start(
      {
        format: 1,
        role: 'node',
        node,
        seed: 1,
        port,
        management: '127.0.0.2',
        underlay,
      },
      sockets,
    );
    const stray = createSocket('udp4');
    try {
      const exchange = new HmpClient(socket).exchangeWith('127.0.0.2', port);
      await eventually(async () => expect((await fetchReport(exchange))?.phase).toBe('waiting'));
      expect(await sendCommand(exchange, NO_FAULTS)).toBe(true);

      await once(stray.bind(0, '127.0.0.1'), 'listening');
      const garbage = [
        new Uint8Array(0),
        new Uint8Array(9000),
        ...fc.sample(fc.uint8Array(), { seed: 1, numRuns: 48 }),
      ];
      for (const bytes of garbage)
        for (const address of ['127.0.0.2', '127.0.0.3']) stray.send(bytes, port, address);
      await eventually(async () => {
        const { counters, interfaces } = await fetchReport(exchange);
        expect(counters).toContainEqual({ name: 'hmpErrors', value: 50n });
        expect(interfaces[0].counters).toContainEqual({ name: 'ipErrors', value: 50n });
        expect(interfaces[0].state).toBe('up');
      });

      // An event has the time at which its call into the station began. The change must not be dated later.
      const { events, timing } = await fetchReport(exchange);
      const isInterface = ({ kind }) => kind === 'interface';
      expect(timing.changes.find(isInterface).atMs).toBeLessThanOrEqual(events.findLast(isInterface).atMs);

      child.kill('SIGTERM');
      await eventually(async () => expect((await fetchReport(exchange))?.phase).toBe('stopping'), 10_000);
      expect((await done).code).toBe(0);
    } finally {
      child.kill('SIGKILL');
      socket.close();
      stray.close();
    }
  },
);

test('a configuration of an unknown format is refused with the remedy', async () => {
  expect(await start({ format: 99 }).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('catenet image'),
  });
});
