// Serves the live page to this machine's own browser, and to no other site that it has open.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../../node/platform/system';
import { EnvironmentError, InputError } from '../base/errors';
import { TOKEN_HEADER } from '../recording/model';
import type { Page } from '../report/page';
import type { LiveController } from './live-controller';

const ADDRESS = '127.0.0.1';
export const MAX_BODY_BYTES = 16_384;
const MAX_CONNECTIONS = 128;
const REQUEST_TIMEOUT_MS = 10_000;

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Served {
  /** With the token as its fragment, which a browser sends to no one. */
  readonly url: string;
  close(): void;
}

/** Port 0 takes a free one. */
export async function serve(page: Page, director: LiveController, port: number): Promise<Served> {
  const token = randomBytes(16).toString('hex');
  const reads = new Map<string, (query: URLSearchParams) => unknown>([
    ['/state', (query) => director.state(Number(query.get('since')) || 0)],
    ['/counters', (query) => director.counters(query.get('node') ?? '')],
    ['/matrix', (query) => director.matrix(query.get('node') ?? '')],
  ]);
  const deeds = new Map<string, (body: unknown) => unknown>([
    ['/perform', (body) => director.perform(body)],
    ['/ping', (body) => director.ping(body)],
    ['/clock', (body) => director.setClock(body)],
    ['/step', () => director.step()],
    // It changes nothing, but may name the user's files.
    ['/scenario', () => director.scenario()],
  ]);

  const answer = async (request: IncomingMessage): Promise<[type: string, body: string]> => {
    checkSite(request);
    const [path = '', query] = (request.url ?? '').split('?');
    const [read, deed] = [reads.get(path), deeds.get(path)];
    const method = deed ? 'POST' : 'GET';
    if (path !== '/' && !read && !deed) throw new Refusal(404, 'there is no such page');
    if (request.method !== method) throw new Refusal(405, `this takes ${method}`);
    if (path === '/') return ['text/html', page.html];
    if (deed) checkToken(request, token);
    const result: unknown = await (deed ? deed(await readJson(request)) : read?.(new URLSearchParams(query)));
    return ['application/json', JSON.stringify(result ?? null)];
  };
  const send = (response: ServerResponse, status: number, type: string, body: string): void => {
    response.writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': `${page.policy}; frame-ancestors 'none'`,
      'x-content-type-options': 'nosniff',
      'cross-origin-resource-policy': 'same-origin',
      'cache-control': 'no-store',
      // The rest of a body that was refused is not waited for.
      ...(response.req.complete ? {} : { connection: 'close' }),
    });
    response.end(body);
  };
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    answer(request).then(
      ([type, body]) => send(response, 200, type, body),
      (error: unknown) => {
        const status = error instanceof Refusal ? error.status : error instanceof InputError ? 400 : 503;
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

/** Another site can point its own name at this address, or have a browser post to it. */
function checkSite({ headers: { host = '', origin }, socket }: IncomingMessage): void {
  const own = [ADDRESS, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!own.includes(host.toLowerCase())) throw new Refusal(403, `the Host has to be ${own.join(' or ')}`);
  if (origin !== undefined && origin !== `http://${host}`)
    throw new Refusal(403, 'the Origin is another site');
}

function checkToken({ headers }: IncomingMessage, token: string): void {
  const given = Buffer.from(String(headers[TOKEN_HEADER] ?? ''));
  if (given.length !== token.length || !timingSafeEqual(given, Buffer.from(token)))
    throw new Refusal(403, 'this needs the token: open the whole address that "catenet ui" printed');
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES)
      throw new Refusal(413, `a request may have ${MAX_BODY_BYTES} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString() || 'null');
  } catch {
    throw new Refusal(400, 'the body is not JSON');
  }
}
