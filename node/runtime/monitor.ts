import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { MonitorContainer } from '../container';
import { Directory } from '../monitor/directory';
import { Ledger } from '../monitor/ledger';
import { fetchReport, sendCommand, type Exchange } from '../monitor/polls';
import { HmpClient } from './hmp-client';
import { Mailbox, type Letter } from './mailbox';
import { createRedis } from './redis';
import { RedisStore } from './store';
import { bindUdp, clockMs, log, messageOf } from './system';

const HEARTBEAT_MS = 500;
const RETRY_MS = 100;

/** The operations centre: polls every node by HMP, writes Redis, and passes commands on. */
export async function runMonitor(config: MonitorContainer): Promise<void> {
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.exit(0));
  const client = new HmpClient(await bindUdp(config.management, config.port));
  const exchanges = new Map(
    Object.entries(config.nodes).map(([address, node]) => [node, client.exchangeWith(address, config.port)]),
  );
  const [redis, blocking] = await Promise.all([connect(config.redis), connect(config.redis)]);
  const store = new RedisStore(redis, config.lab);
  const mailbox = new Mailbox(redis, config.lab);
  const inbox = new Mailbox(blocking, config.lab);
  const directory = new Directory(config.names);
  const meta = { topology: config.topology, backend: 'docker', startedAt: new Date().toISOString() } as const;

  const watch = (node: string, exchange: Exchange): (() => Promise<void>) => {
    let ledger: Ledger | undefined;
    const sample = async (): Promise<void> => {
      ledger ??= new Ledger(directory, (await store.read([node])).get(node), await store.readCarried(node));
      const before = ledger.sample.state;
      const sentAt = Date.now();
      const report = await fetchReport(exchange);
      if (report?.phase === 'waiting') {
        if (await sendCommand(exchange, await mailbox.faultsOf(node))) await sample();
        return;
      }
      if (report) ledger.record(report, sentAt);
      else ledger.markDown();
      if (ledger.sample.state !== before) log(`${node} is ${ledger.sample.state}`);
      await store.write(node, ledger.sample, ledger.carried);
    };
    return sample;
  };

  const deliver = async (letter: Letter): Promise<void> => {
    const exchange = exchanges.get(letter.node);
    await mailbox.sign(letter, exchange !== undefined && (await sendCommand(exchange, letter.command)));
  };

  log(`monitoring ${exchanges.size} nodes of lab ${config.lab}`);
  await Promise.all([
    repeat(HEARTBEAT_MS, async () => {
      await store.writeMeta(meta, [...exchanges.keys()]);
      await store.beat();
    }),
    repeat(0, async () => {
      const letter = await inbox.take();
      if (letter) deliver(letter).catch(complain);
    }),
    ...[...exchanges].map(([node, exchange]) => repeat(config.sampleIntervalMs, watch(node, exchange))),
  ]);
}

/** Redis may start after the monitor, or restart under it: the client keeps trying. */
function connect(url: string): Promise<Redis> {
  const redis = createRedis(url).on('error', complain);
  redis.connect().catch(complain);
  return new Promise((resolve) => redis.once('ready', () => resolve(redis)));
}

/** Rounds fall on multiples of the interval, so that all nodes are sampled at nearly one instant. */
async function repeat(intervalMs: number, job: () => Promise<void>): Promise<never> {
  for (;;) {
    try {
      const startMs = clockMs();
      await job();
      // The added millisecond allows for a timer that fires a little early.
      if (intervalMs > 0)
        await sleep(Math.max(0, Math.ceil((startMs + 1) / intervalMs) * intervalMs - clockMs()));
    } catch (error) {
      complain(error);
      await sleep(RETRY_MS);
    }
  }
}

/** When each trouble was last logged: one that lasts would otherwise fill the log. */
const complaints = new Map<string, number>();
const COMPLAIN_EVERY_MS = 10_000;

function complain(error: unknown): void {
  const message = messageOf(error);
  for (const [old, atMs] of complaints) if (clockMs() - atMs > COMPLAIN_EVERY_MS) complaints.delete(old);
  if (complaints.has(message)) return;
  complaints.set(message, clockMs());
  log(message);
}
