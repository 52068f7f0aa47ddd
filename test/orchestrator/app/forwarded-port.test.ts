// A forwarded port with the real relay program, which runs here as a child process and connects to a local server.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { RELAY_GREETING } from '../../../node/platform/relay/frames';
import { ForwardedPort, MAX_CONNECTIONS } from '../../../orchestrator/app/forward/forwarded-port';
import { eventually } from '../../support/cli';
import { ROOT } from '../../support/files';
import { describeOnPosix } from '../../support/posix';
import { tcpClient } from '../../support/tcp';

const MIB = 1 << 20;
const cleanUps = [];
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

const echo = (socket) => socket.pipe(socket);

/** Stands in for a backend. `host.state` is the state of the host on which the relays run. */
function localRelays(host) {
  return {
    async start(_host, destination) {
      host.starts++;
      if (host.state instanceof Error) throw host.state;
      if (host.state !== 'running') return host.state;
      const env = { CATENET_CONFIG: JSON.stringify({ role: 'relay', format: 2, ...destination }) };
      const child = (host.relay = spawn(process.execPath, [join(ROOT, 'dist/node.js')], { env }));
      const exited = once(child, 'close');
      expect(String((await once(child.stdout, 'data'))[0])).toBe(RELAY_GREETING);
      return { input: child.stdout, output: child.stdin, close: () => (child.stdin.end(), exited) };
    },
  };
}

async function forwardTo(serve, { state = 'running', localPort = 0 } = {}) {
  const server = createServer({ allowHalfOpen: true }, (socket) => serve(socket.on('error', () => {})));
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: MAX_CONNECTIONS }), 'listening');
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket));
  cleanUps.push(() => (server.close(), sockets.forEach((socket) => socket.destroy())));
  const host = { state, starts: 0, relay: undefined };
  const notes = [];
  const destination = { address: '127.0.0.1', port: server.address().port };
  const port = await ForwardedPort.open(
    localRelays(host),
    { from: 'client', destination, label: 'server:7', localPort },
    { note: (text) => notes.push(text), portOption: '--port', signal: new AbortController().signal },
  );
  cleanUps.push(() => port.close());
  const connect = () => {
    const client = tcpClient(port);
    sockets.push(client.socket);
    return client;
  };
  return { port, host, notes, server, connect };
}

/** Writes until the socket is full, again whenever it drains, and ends it after `total` bytes. */
function flood(socket, total) {
  const progress = { bytes: 0 };
  const block = Buffer.alloc(MIB / 16);
  const write = () => {
    while (progress.bytes < total) {
      progress.bytes += block.length;
      if (!socket.write(block)) return;
    }
    socket.end();
  };
  socket.on('drain', write);
  write();
  return progress;
}

/** Waits until a flood has made no progress during a hundred echoes on another connection. */
async function untilStalled(progress, other) {
  for (let [round, quietRounds] = [0, 0]; quietRounds < 100; round++) {
    const before = progress.bytes;
    await other.echo(`<${round}>`);
    quietRounds = progress.bytes === before ? quietRounds + 1 : 0;
  }
}

async function countBytes(socket) {
  let count = 0;
  await once(socket.on('data', ({ length }) => (count += length)).resume(), 'end');
  return count;
}

describeOnPosix('the connections of a forwarded port', () => {
  test('a server can speak first', async () => {
    const { connect } = await forwardTo((socket) => socket.end('220 ready'));
    const client = connect();
    expect([await client.ending, client.text()]).toEqual(['end', '220 ready']);
  });

  test('a client that has ended its half still gets the whole answer', async () => {
    const { connect } = await forwardTo((socket) => {
      const chunks = [];
      socket.on('data', (chunk) => chunks.push(chunk)).on('end', () => socket.end(Buffer.concat(chunks)));
    });
    const [client, data] = [connect(), randomBytes(8 * MIB)];
    client.socket.end(data);
    expect([await client.ending, client.bytes().equals(data)]).toEqual(['end', true]);
  });

  test('a server that has ended its half still gets all that follows', async () => {
    let count;
    const { connect } = await forwardTo((socket) => (count = countBytes(socket.end())));
    const client = connect();
    expect(await client.ending).toBe('end');
    client.socket.end(Buffer.alloc(8 * MIB));
    expect(await count).toBe(8 * MIB);
  });

  test('hundreds at once each get their own data', async () => {
    const { connect } = await forwardTo(echo);
    const results = Array.from({ length: 300 }, async (_, index) => {
      const [client, data] = [connect(), randomBytes(300 * index)];
      client.socket.end(data);
      return (await client.ending) === 'end' && client.bytes().equals(data);
    });
    expect(new Set(await Promise.all(results))).toEqual(new Set([true]));
  });

  test.each(['client', 'server'])(
    'a %s that does not read stops its peer, and no other connection',
    async (reader) => {
      const total = 128 * MIB;
      let farEnd;
      const { connect } = await forwardTo((socket) => (farEnd ? echo(socket) : (farEnd = socket)));
      const nearEnd = connect().socket.removeAllListeners('data').pause();
      await eventually(() => expect(farEnd).toBeDefined());
      const [stalled, sender] = reader === 'client' ? [nearEnd, farEnd] : [farEnd, nearEnd];
      const progress = flood(sender, total);
      await untilStalled(progress, connect());
      // Nearly all of this is in the kernel's buffers of the four sockets.
      expect(progress.bytes).toBeLessThan(total / 2);
      expect(await countBytes(stalled)).toBe(total);
    },
  );

  test("a server's reset is a reset for the client, even if it arrives together with data", async () => {
    const accepted = [];
    const { connect, host } = await forwardTo((socket) => accepted.push(echo(socket)));
    const client = connect();
    await client.echo('first');
    // Node's own sockets may show such a reset as an end. A write fails only if the connection was really reset.
    host.relay.kill('SIGSTOP');
    await new Promise((resolve) => accepted[0].write('last', resolve));
    await once(accepted[0].resetAndDestroy(), 'close');
    host.relay.kill('SIGCONT');
    if ((await client.ending) === 'end')
      expect(await new Promise((resolve) => client.socket.write('?', resolve))).toBeTruthy();
    expect(client.text()).toBe('firstlast');
  });

  test("a client's reset is a reset for the server, however many there are", async () => {
    const errors = [];
    const { connect } = await forwardTo((socket) =>
      echo(socket).on('error', ({ code }) => errors.push(code)),
    );
    const count = MAX_CONNECTIONS + 100;
    for (let index = 0; index < count; index++) {
      const client = connect();
      await client.echo('x');
      client.socket.resetAndDestroy();
    }
    await eventually(() => expect(errors).toEqual(Array(count).fill('ECONNRESET')));
  });

  test("a client's reset frees its connection, even while the server does not read", async () => {
    let farEnd;
    const { connect } = await forwardTo((socket) => (farEnd ? echo(socket) : (farEnd = socket)));
    const { socket } = connect();
    await eventually(() => expect(farEnd).toBeDefined());
    await untilStalled(flood(socket, Infinity), connect());
    socket.resetAndDestroy();
    // The server must neither read nor send, because either would set the connection moving again.
    await eventually(async () =>
      expect(await new Promise((resolve) => farEnd.write('', resolve))).toBeTruthy(),
    );
  });

  test('a refused connection is reset, and the reason is noted once', async () => {
    const { connect, server, notes } = await forwardTo(echo);
    await once(server.close(), 'close');
    expect([await connect().ending, await connect().ending]).toEqual(['ECONNRESET', 'ECONNRESET']);
    expect(notes).toEqual(['a connection from client to server:7 failed: nothing listens on that port']);
  });

  test('one over the limit is reset, until another has ended', async () => {
    const { connect, notes } = await forwardTo(echo);
    const clients = Array.from({ length: MAX_CONNECTIONS }, connect);
    await Promise.all(clients.map((client) => client.echo('x')));
    expect(await connect().ending).toBe('ECONNRESET');
    expect(notes).toEqual([expect.stringContaining('already has 1024 connections')]);
    clients[0].socket.end();
    await eventually(() => connect().echo('x'));
  });
});

describeOnPosix('the life of a forwarded port', () => {
  test('the death of the relay resets the connections, and the next one starts another', async () => {
    const { connect, host, notes } = await forwardTo(echo);
    const client = connect();
    await client.echo('x');
    host.state = 'off';
    host.relay.kill('SIGKILL');
    expect([await client.ending, await connect().ending]).toEqual(['ECONNRESET', 'ECONNRESET']);
    host.state = new Error('the engine is gone');
    expect(await connect().ending).toBe('ECONNRESET');
    expect(notes.map((note) => note.split(': ')[1])).toEqual(['client is not running', 'the engine is gone']);
    host.state = 'running';
    await Promise.all([connect().echo('a'), connect().echo('b')]);
    expect(host.starts).toBe(4);
  });

  test('a connection waits while the host is paused, and loses nothing', async () => {
    const { connect, host } = await forwardTo(echo, { state: 'paused' });
    const client = connect();
    client.socket.end('early');
    await eventually(() => expect(host.starts).toBeGreaterThan(2));
    expect(client.outcome).toBeUndefined();
    host.state = 'running';
    expect([await client.ending, client.text()]).toEqual(['end', 'early']);
  });

  test('closing ends the connections at both ends, the relay and the port', async () => {
    let serverEnded;
    const { connect, host, port } = await forwardTo((socket) => (serverEnded = once(echo(socket), 'end')));
    const client = connect();
    await client.echo('x');
    await Promise.all([port.close(), port.close(), serverEnded]);
    expect([await client.ending, host.relay.exitCode]).toEqual(['end', 0]);
    expect(await connect().ending).toBe('ECONNREFUSED');
  });

  test('closing also ends a connection that waits for a paused host', async () => {
    const { connect, host, port } = await forwardTo(echo, { state: 'paused' });
    const client = connect();
    await eventually(() => expect(host.starts).toBeGreaterThan(1));
    await port.close();
    expect(await client.ending).toBe('end');
  });

  test('a local port that is taken is refused', async () => {
    const { port } = await forwardTo(echo, { state: 'off' });
    await expect(forwardTo(echo, { localPort: port.port })).rejects.toThrow(
      `--port: cannot listen on 127.0.0.1:${port.port}: it is in use`,
    );
  });
});
