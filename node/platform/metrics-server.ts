// Serves /metrics for Prometheus. Both the monitor and `catenet counters --serve` use it.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { countersPrometheus, gaugesPrometheus, type CounterValues } from '../management/prometheus';
import type { LabState } from './redis/lab-state';
import { messageOf } from './system';

const MAX_CONNECTIONS = 128;
const REQUEST_TIMEOUT_MS = 10_000;
const TEXT = 'text/plain; charset=utf-8';
const METRICS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';

/** The metrics of the nodes that are in `counters`. A node without a current sample is left out. */
export function formatMetrics(
  lab: string,
  state: LabState,
  counters: CounterValues = new Map([...state.samples].map(([node, sample]) => [node, sample.counters])),
): string {
  const samples = new Map(
    [...state.samples].filter(([node]) => counters.has(node) && !state.unknownNodes.has(node)),
  );
  const current = new Map([...counters].filter(([node]) => samples.has(node)));
  return gaugesPrometheus(lab, { ...state, samples }) + countersPrometheus(lab, current);
}

/**
 * Resolves when the server listens. Each scrape calls `read`. If that fails, the answer is 503 with the reason, so that
 * Prometheus marks the target as down and its values as stale.
 */
export async function serveMetrics(
  address: string,
  port: number,
  read: () => Promise<string>,
): Promise<Server> {
  /** Scrapes that overlap share one reading, so that many scrapers cannot starve the monitor. */
  let reading: Promise<string> | undefined;
  const answer = async ({ url = '', method }: IncomingMessage): Promise<[status: number, body: string]> => {
    if (url.split('?')[0] !== '/metrics') return [404, 'the metrics are at /metrics\n'];
    if (method !== 'GET' && method !== 'HEAD') return [405, 'this path accepts only GET and HEAD\n'];
    try {
      return [200, await (reading ??= read().finally(() => (reading = undefined)))];
    } catch (error) {
      return [503, `${messageOf(error)}\n`];
    }
  };
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
    void answer(request).then(([status, body]) => {
      response.writeHead(status, {
        'content-type': status === 200 ? METRICS_TEXT : TEXT,
        'x-content-type-options': 'nosniff',
        'cache-control': 'no-store',
        allow: 'GET, HEAD',
      });
      response.end(body);
    });
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, address), 'listening');
  return server;
}
