import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A proxy between catenet and a server. It can stop forwarding or close, to imitate a failed server. */
export async function relay(listenOn, target) {
  const sockets = new Set();
  let silent = false;
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect({ ...target, allowHalfOpen: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => silent || to.write(bytes)).on('end', () => silent || to.end());
      from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
    }
  });
  const open = () => once(server.listen(listenOn), 'listening');
  await open();
  return {
    address: server.address(),
    open,
    fallSilent: () => void (silent = true),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

/** A relay to the Docker engine that listens on the Unix socket `path`. */
export async function engineRelay(path) {
  const { DOCKER_HOST = 'unix:///var/run/docker.sock' } = process.env;
  const { protocol, pathname, hostname, port } = new URL(DOCKER_HOST);
  const made = await relay({ path }, protocol === 'unix:' ? { path: pathname } : { host: hostname, port });
  return { ...made, env: { DOCKER_HOST: `unix://${path}` } };
}
