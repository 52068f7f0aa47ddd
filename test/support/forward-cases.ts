import { randomBytes } from 'node:crypto';
import { startLab } from 'catenet';
import { eventually } from './cli';
import { tcpClient } from './tcp';

/** Greets each client with the client's address, and then echoes. */
const SERVER = `require('net').createServer({ noDelay: true }, (socket) => {
  socket.on('error', () => {}).write('hello ' + socket.remoteAddress + '\\n');
  socket.pipe(socket);
}).listen(7, '0.0.0.0')`;

const TOPOLOGY = {
  nets: ['a', 'wan', 'b'],
  gateways: { g1: { nets: ['a', 'wan'] }, g2: { nets: ['wan', 'b'] } },
  hosts: {
    client: { net: 'a', command: ['sleep', '3600'] },
    server: { net: 'b', command: ['node', '-e', SERVER] },
  },
};

/**
 * `processCount(lab)` gives a number that each relay raises by one. The result is for further tests, which run afterwards
 * in the same lab.
 */
export function testForwardedPorts(backend, processCount) {
  const lines = [];
  const clients = [];
  let lab, echo, countWithoutRelays;
  const connect = (address = echo) => clients[clients.push(tcpClient(address)) - 1];
  /** Connects again until the server answers. */
  const greeted = (address = echo) =>
    eventually(async () => {
      const client = connect(address);
      await client.receive('hello 1.0.0.2\n');
      return client;
    });
  const relayCount = async () => (await processCount(lab)) - countWithoutRelays;

  beforeAll(async () => {
    lab = await startLab(TOPOLOGY, { backend, log: (line) => lines.push(line) });
    countWithoutRelays = await processCount(lab);
    echo = await lab.forward({ from: 'client', to: 'server', port: 7 });
    await lab.expect({ converged: true });
  });
  afterAll(async () => {
    for (const { socket } of clients) socket.destroy();
    await lab?.dispose();
  });

  test('carries data through the gateways, and the tail after a half-close', async () => {
    expect(echo).toStrictEqual({ host: '127.0.0.1', port: expect.any(Number) });
    const client = await greeted();
    const data = randomBytes(1 << 20);
    client.socket.end(data);
    expect(await client.ending).toBe('end');
    expect(client.bytes().subarray(-data.length).equals(data)).toBe(true);
    expect(await lab.counter('g1', 'if.wan.bytesOut')).toBeGreaterThan(data.length);
  });

  test('a port on which nothing listens resets, and closing the forwarded port ends its relay', async () => {
    const refused = await lab.forward({ from: 'client', to: '3.0.0.2', port: 9 });
    expect(await connect(refused).ending).toBe('ECONNRESET');
    expect(lines).toContain('a connection from client to 3.0.0.2:9 failed: nothing listens on that port');
    expect(await relayCount()).toBe(2);
    await refused.close();
    expect([await connect(refused).ending, await relayCount()]).toEqual(['ECONNREFUSED', 1]);
  });

  test('a delay slows a connection', async () => {
    const client = await greeted();
    await lab.inject({ impair: { net: 'wan', delay: '50ms' }, as: 'slow' });
    const startMs = performance.now();
    await client.echo('late');
    expect(performance.now() - startMs).toBeGreaterThan(95);
    await lab.heal('slow');
  });

  test('a cut hangs an open connection until the heal, and resets a new one', async () => {
    const client = await greeted();
    await lab.inject({ cut: { net: 'wan' }, as: 'cut' });
    client.socket.write('held');
    expect(await connect().ending).toBe('ECONNRESET');
    expect([client.text(), client.outcome]).toEqual(['hello 1.0.0.2\n', undefined]);
    await lab.heal('cut');
    await client.receive('held');
  });

  test("killing the server's program ends an idle connection, and resets one with unread data", async () => {
    const [idle, busy] = await Promise.all([greeted(), greeted()]);
    await lab.inject({ pause: 'server.program' });
    const before = await lab.counter('server', 'if.b.bytesIn');
    busy.socket.write(Buffer.alloc(1000));
    await eventually(async () =>
      expect(await lab.counter('server', 'if.b.bytesIn')).toBeGreaterThan(before + 1000),
    );
    await lab.inject({ kill: 'server.program' });
    expect(await Promise.all([idle.ending, busy.ending])).toEqual(['end', 'ECONNRESET']);
    await lab.step({ start: 'server.program' });
  });

  test("killing the first host's program does not touch a connection", async () => {
    const client = await greeted();
    await lab.inject({ kill: 'client.program' });
    await client.echo('still there');
  });

  test('a pause of the first host hangs its connections, and ends on time while the test only waits', async () => {
    const client = await greeted();
    const startMs = performance.now();
    await lab.inject({ pause: 'client', for: '1s' });
    await Promise.all([client.echo('again'), connect().receive('hello')]);
    expect(performance.now() - startMs).toBeGreaterThan(950);
  });

  test('killing the first host resets its connections, and the same port works after its start', async () => {
    const client = await greeted();
    await lab.inject({ kill: 'client' });
    expect([await client.ending, await connect().ending]).toEqual(['ECONNRESET', 'ECONNRESET']);
    await lab.step({ start: 'client' });
    await (await greeted()).echo('back');
  });

  return { getLab: () => lab, connect, greeted, relayCount };
}
