// A stand-in for a Docker engine, which answers as the documentation of the Engine API says.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const VERSION = {
  Platform: { Name: 'Docker Engine - Community' },
  Components: [{ Name: 'Engine', Version: '28.3.0' }],
  Version: '28.3.0',
  ApiVersion: '1.51',
  MinAPIVersion: '1.24',
  Os: 'linux',
  Arch: 'amd64',
};

export const INFO = {
  OSType: 'linux',
  Architecture: 'x86_64',
  ServerVersion: '28.3.0',
  CgroupDriver: 'systemd',
  NCPU: 4,
  MemTotal: 8 * 2 ** 30,
  SecurityOptions: [],
  Swarm: { LocalNodeState: 'inactive', NodeAddr: '' },
};

/** An engine on which nothing runs. */
const EMPTY_ENGINE = {
  'GET /_ping': 'OK',
  'GET /version': VERSION,
  'GET /info': INFO,
  'GET /containers/json': [],
  'GET /networks': [],
  'GET /images/json': [],
};

class Reply {
  constructor(status, body) {
    Object.assign(this, { status, body });
  }
}

/** An answer with another status than 200. */
export const reply = (status, body?) => new Reply(status, body);

/** A piece of a container's output. Stream 1 is standard output, and 2 is standard error. */
export function frame(stream, text) {
  const header = Buffer.from([stream, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(Buffer.byteLength(text), 4);
  return Buffer.concat([header, Buffer.from(text)]);
}

/**
 * Starts the mock on a Unix socket (on Windows, a named pipe), or with `tcp` on a port of 127.0.0.1.
 *
 * A key of `routes` is a method and a path without the API version, in which `*` matches anything, such as
 * 'GET /images/*'. Later keys win, and `engine.routes` may be changed at any time. A value is the body of the
 * answer, a `reply`, or a function of the request that returns one of those. The function can instead write to its
 * second argument, the response, and return nothing. A request without a route gets 404.
 *
 * `engine.requests` lists `{ route, method, path, version, query, headers, body }`. `engine.host` is for DOCKER_HOST.
 */
export async function startMockEngine(routes = {}, { tcp = false, path = socketPath() } = {}) {
  const engine = { routes: { ...EMPTY_ENGINE, ...routes }, requests: [], host: '', path, server: null, stop };

  async function answer(incoming, response) {
    const request = await readRequest(incoming);
    engine.requests.push(request);
    const key = Object.keys(engine.routes).findLast((pattern) => matches(pattern, request.route));
    const route = key ? engine.routes[key] : reply(404, { message: `no such object: ${request.path}` });
    response.setHeader('Api-Version', engine.routes['GET /version'].ApiVersion ?? VERSION.ApiVersion);
    const result = typeof route === 'function' ? await route(request, response) : route;
    if (result === undefined) return;
    const { status, body = '' } = result instanceof Reply ? result : reply(200, result);
    const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
    response.writeHead(status, { 'Content-Type': isRaw ? 'text/plain' : 'application/json' });
    response.end(isRaw ? body : JSON.stringify(body));
  }

  const sockets = new Set();
  const server = (engine.server = createServer((request, response) => void answer(request, response)));
  server.on('connection', (socket) => sockets.add(socket));
  await once(tcp ? server.listen(0, '127.0.0.1') : server.listen(path), 'listening');
  if (tcp) engine.host = `tcp://127.0.0.1:${server.address().port}`;
  else
    engine.host = process.platform === 'win32' ? `npipe://${path.replaceAll('\\', '/')}` : `unix://${path}`;

  async function stop() {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
  return engine;
}

function socketPath() {
  const name = `catenet-mock-${randomUUID().slice(0, 8)}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}

function matches(pattern, route) {
  const parts = pattern.split('*').map((part) => part.replace(/[^\w ]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`).test(route);
}

async function readRequest(incoming) {
  const { method, headers } = incoming;
  const { pathname, searchParams: query } = new URL(incoming.url, 'http://engine');
  const [, version, path] = /^(?:\/v([\d.]+))?(\/.*)$/.exec(decodeURIComponent(pathname));
  const chunks = [];
  // A client that gives up in the middle of a request is no failure of the mock.
  await new Promise((resolve) => incoming.on('data', (chunk) => chunks.push(chunk)).on('close', resolve));
  const bytes = Buffer.concat(chunks);
  const isJson = bytes.length > 0 && headers['content-type']?.includes('json');
  const body = isJson ? JSON.parse(bytes.toString()) : bytes;
  return { route: `${method} ${path}`, method, path, version, query, headers, body };
}
