import { once } from 'node:events';
import { connect } from 'node:net';

/**
 * Connects to a port of this machine, and records what happens. `ending` resolves to "end" if the peer ends its data
 * cleanly, and otherwise to the error's code.
 */
export function tcpClient({ host, port }) {
  const socket = connect({ host, port, allowHalfOpen: true, noDelay: true });
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk));
  const client = {
    socket,
    outcome: undefined,
    ending: new Promise((resolve) => {
      socket.on('end', () => resolve('end')).on('error', ({ code }) => resolve(code));
    }).then((outcome) => (client.outcome = outcome)),
    bytes: () => Buffer.concat(chunks),
    text: () => client.bytes().toString(),
    /** Waits until this text has been received. */
    async receive(text) {
      const ended = client.ending.then((outcome) => Promise.reject(new Error(`${outcome} before "${text}"`)));
      ended.catch(() => {});
      while (!client.text().includes(text)) await Promise.race([once(socket, 'data'), ended]);
    },
    /** Sends text to an echo server, and waits until it has come back. */
    async echo(text) {
      socket.write(text);
      await client.receive(text);
    },
  };
  return client;
}
