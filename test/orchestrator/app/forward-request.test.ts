import { startLab } from 'catenet';
import { readForwardRequest } from '../../../orchestrator/app/forward/request';
import { locationOfObject } from '../../../orchestrator/input/object';
import { readTopology } from '../../../orchestrator/topology/load';
import { catenet } from '../../support/cli';

const NETS = { nets: ['a', 'b'], gateways: { g: { nets: ['a', 'b'] } } };
const hosts = {
  client: { net: 'a', tun: true },
  server: { net: 'b', command: 'serve' },
  plain: { net: 'a' },
};
const topology = readTopology(locationOfObject('topology', { ...NETS, hosts }));
const read = (changes) =>
  readForwardRequest(
    locationOfObject('forward', { from: 'client', to: 'server', port: 80, ...changes }),
    topology,
  );

test.each(['server', '2.0.0.2'])('the destination can be given as %s', (to) => {
  expect(read({ to })).toEqual({
    from: 'client',
    destination: { address: '2.0.0.2', port: 80 },
    label: `${to}:80`,
    localPort: 0,
  });
});

test.each([
  [{ from: 'clint' }, 'forward.from: no node "clint"; did you mean "client"?'],
  [{ to: 'sever' }, 'forward.to: no node "sever"; did you mean "server"?'],
  [{ from: 'plain' }, 'forward.from: "plain" has no Linux kernel to connect from; add "tun: true" to it'],
  [{ to: 'plain' }, 'forward.to: "plain" has no Linux kernel to connect to; add "tun: true" to it'],
  [{ to: '2.0.0.1' }, 'forward.to: "g" has no Linux kernel to connect to; it is a gateway'],
  [{ to: '2.0.0.9' }, 'forward.to: no node has the address 2.0.0.9'],
  [{ port: 0 }, /^forward.port: .*1 to 65535/],
  [{ port: undefined }, 'missing key "port"'],
  [{ localPort: 65536 }, /^forward.localPort: .*0 to 65535/],
])('%j is refused', (changes, message) => {
  expect(() => read(changes)).toThrow(message);
});

test('the simulator refuses to forward, and the lab goes on', async () => {
  await using lab = await startLab({ ...NETS, hosts: { h: { net: 'a' } } }, { backend: 'sim' });
  await expect(lab.forward({ from: 'h', to: 'h', port: 80 })).rejects.toThrow(
    /"tun: true", needs docker.*: the simulator has no kernel/,
  );
  await lab.expect({ converged: true });
});

test.each([
  [['server'], 'expected a host and a port, such as server:80, not "server"'],
  [['server:http'], '1 to 65535'],
  [['server:80', '--port', '70000'], '0 to 65535'],
])('the command refuses %j before it looks for a lab', async (args, message) => {
  expect(await catenet('forward', 'client', ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});
