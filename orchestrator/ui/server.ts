// Serves the live page to a browser on this machine. Requests from other sites that the browser has open are refused.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../../node/platform/system';
import type { LiveController } from '../app/live/page/controller';
import { EnvironmentError, InputError } from '../base/errors';
import { TOKEN_HEADER } from '../recording/model';
import { topologyViewOf } from '../recording/views';
import { renderPage } from '../report/page';

const ADDRESS = '127.0.0.1';
const MAX_BODY_BYTES = 16_384;
const MAX_CONNECTIONS = 128;
const REQUEST_TIMEOUT_MS = 10_000;

class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface LiveServer {
  /** The page's address. The token is in the fragment, because a browser never sends the fragment to a server. */
  readonly url: string;
  close(): void;
}

/** With port 0, the system chooses a free port. */
export async function serveLivePage(controller: LiveController, port: number): Promise<LiveServer> {
  const { topology, setting, instance } = controller;
  const { name } = topology;
  const data = { name, setting, instance, picture: topologyViewOf(topology) };
  const page = renderPage(`${name}: catenet`, `${name}, live`, { kind: 'live', ...data });
  const token = randomBytes(16).toString('hex');
  const getRoutes = new Map<string, (query: URLSearchParams) => unknown>([
    ['/state', (query) => controller.state(Number(query.get('since')) || 0)],
    ['/counters', (query) => controller.counters(query.get('node') ?? '')],
    ['/matrix', (query) => controller.matrix(query.get('node') ?? '')],
  ]);
  const postRoutes = new Map<string, (body: unknown) => unknown>([
    ['/perform', (body) => controller.perform(body)],
    ['/ping', (body) => controller.ping(body)],
    ['/clock', (body) => controller.setClock(body)],
    ['/step', () => controller.step()],
    // This route changes nothing, but it needs the token because the scenario may contain the paths of the user's files.
    ['/scenario', () => controller.scenario()],
  ]);

  const handle = async (request: IncomingMessage): Promise<[type: string, body: string]> => {
    checkHostAndOrigin(request);
    const [path = '', query] = (request.url ?? '').split('?');
    const [get, post] = [getRoutes.get(path), postRoutes.get(path)];
    const method = post ? 'POST' : 'GET';
    if (path !== '/' && !get && !post) throw new HttpError(404, 'there is no such page');
    if (request.method !== method) throw new HttpError(405, `this path accepts only ${method}`);
    if (path === '/') return ['text/html', page.html];
    if (post) checkToken(request, token);
    const result: unknown = await (post ? post(await readJson(request)) : get?.(new URLSearchParams(query)));
    return ['application/json', JSON.stringify(result ?? null)];
  };
  const send = (response: ServerResponse, status: number, type: string, body: string): void => {
    response.writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': `${page.policy}; frame-ancestors 'none'`,
      'x-content-type-options': 'nosniff',
      'cross-origin-resource-policy': 'same-origin',
      'cache-control': 'no-store',
      // If the request was refused before its body had arrived, close the connection instead of waiting for the rest.
      ...(response.req.complete ? {} : { connection: 'close' }),
    });
    response.end(body);
  };
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    handle(request).then(
      ([type, body]) => send(response, 200, type, body),
      (error: unknown) => {
        const status = error instanceof HttpError ? error.status : error instanceof InputError ? 400 : 503;
        send(response, status, 'text/plain', messageOf(error));
      },
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, ADDRESS), 'listening').catch((error: NodeJS.ErrnoException) => {
    const why = error.code === 'EADDRINUSE' ? 'it is in use; give another --port, or none' : error.message;
    throw new EnvironmentError(`cannot listen on ${ADDRESS}:${port}: ${why}`, { cause: error });
  });
  return {
    url: `http://${ADDRESS}:${(server.address() as AddressInfo).port}/#${token}`,
    close: () => server.close().closeAllConnections(),
  };
}

/** Another site could point its own DNS name at this address (DNS rebinding), or make the browser post to this address. */
function checkHostAndOrigin({ headers: { host = '', origin }, socket }: IncomingMessage): void {
  const own = [ADDRESS, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!own.includes(host.toLowerCase())) throw new HttpError(403, `the Host has to be ${own.join(' or ')}`);
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, 'the Origin is another site');
}

function checkToken({ headers }: IncomingMessage, token: string): void {
  const given = Buffer.from(String(headers[TOKEN_HEADER] ?? ''));
  if (given.length !== token.length || !timingSafeEqual(given, Buffer.from(token)))
    throw new HttpError(403, 'this needs the token: open the whole address that "catenet ui" printed');
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES)
      throw new HttpError(413, `a request may have at most ${MAX_BODY_BYTES} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString() || 'null');
  } catch {
    throw new HttpError(400, 'the body is not JSON');
  }
}
