import type { Redis } from 'ioredis';
import { NameDirectory } from '../management/directory';
import { sendCommand, sendSetup, type Exchange } from '../management/polls';
import type { MonitorContainer } from '../platform/container-config';
import { formatMetrics, serveMetrics } from '../platform/metrics-server';
import { createRedis, type ClientOptions } from '../platform/redis/client';
import { FaultStore } from '../platform/redis/fault-store';
import { labKey } from '../platform/redis/keys';
import { readLabState } from '../platform/redis/lab-state';
import {
  RequestQueue,
  type MonitorRequest,
  type NodeRequest,
  type RequestResult,
} from '../platform/redis/request-queue';
import { SampleStore } from '../platform/redis/sample-store';
import {
  readSetup,
  restoreSetupIfMissing,
  writeSetup,
  type NodeSetup,
  type Setup,
} from '../platform/redis/setup';
import { bindUdp, log } from '../platform/system';
import { logError } from './common/log-error';
import { keepHeapSmall } from './heap';
import { HmpClient, sendRawRequest, type DatagramObserver } from './hmp-client';
import { NodePoller } from './node-poller';
import { PeriodicTask } from './periodic-task';
import { TapManager } from './tap-manager';

const HEARTBEAT_MS = 500;

/** The lab's monitoring center. It polls every node by HMP, writes the samples to Redis, and forwards commands. */
export async function runMonitor(config: MonitorContainer): Promise<void> {
  keepHeapSmall();
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.exit(0));
  // The blocking connection has no timeout. Redis would still run a blocking read that the client had given up, and the
  // request that it popped would be lost.
  const [redis, blocking] = await Promise.all([
    connect(config.redis),
    connect(config.redis, { commandTimeout: undefined }),
  ]);
  const taps = new TapManager(redis, config);
  const observer: DatagramObserver = (...datagram) => taps.onManagement(...datagram);
  /** Undefined while the lab is being reset. */
  let poller: NodePoller | undefined;
  const client = new HmpClient(
    await bindUdp(config.management, config.port),
    config.password,
    (address, message) => {
      const node = config.nodes[address];
      if (node !== undefined) poller?.recordTraps(node, message).catch(logError);
    },
    observer,
  );
  const addresses = new Map(Object.entries(config.nodes).map(([address, node]) => [node, address]));
  const exchanges = new Map(
    Object.entries(config.nodes).map(([address, node]) => [node, client.exchangeWith(address, config.port)]),
  );
  const store = new SampleStore(redis, config.lab);
  const replies = new RequestQueue(redis, config.lab);
  const requests = new RequestQueue(blocking, config.lab);
  const faults = new FaultStore(redis, config.lab);
  const directory = new NameDirectory(config.names);
  let startedAt = new Date().toISOString();
  redis.on('close', () => {
    store.clearWriteCache();
    // Without a timeout, a blocking read would wait forever on a Redis that vanished without closing the connection.
    if (blocking.status === 'ready') blocking.disconnect(true);
  });
  let setup = await readSetup(redis, config.lab);

  /** Sends a node its setup from the latest reset. A node that already has this setup ignores it. */
  const deliverSetup = async (name: string, exchange: Exchange): Promise<boolean> => {
    if (setup === undefined) return true;
    const node = setup.nodes.find((each) => each.name === name);
    if (node === undefined) return false;
    const json = JSON.stringify({ seed: setup.seed, node } satisfies NodeSetup);
    return sendSetup(exchange, setup.id, Buffer.from(json));
  };
  const startPolling = (): void => {
    poller ??= new NodePoller({
      exchanges,
      store,
      directory,
      sampleIntervalMs: (setup ?? config).sampleIntervalMs,
      // A node starts when it receives its faults, so it must have its setup and its taps before that.
      async prepare(node, exchange) {
        if (!(await deliverSetup(node, exchange))) return false;
        await taps.prepare(node);
        return true;
      },
      readFaults: (node) => faults.faultsOf(node),
    });
  };
  const writeMeta = (): Promise<void> =>
    store.writeMeta(
      { topology: (setup ?? config).topology, backend: 'docker', startedAt, writer: 'monitor' },
      [...exchanges.keys()],
    );
  /** Starts a reset: stops polling, and deletes everything that is stored about the previous scenario. */
  const beginReset = async (next: Setup): Promise<void> => {
    poller?.end();
    poller = undefined;
    client.cancelAll();
    taps.close();
    [setup, startedAt] = [next, new Date().toISOString()];
    log(`lab ${config.lab} is reset`);
    await Promise.all([writeSetup(redis, config.lab, next), faults.clear(), store.clear()]);
    await writeMeta();
  };

  const readLease = (): Promise<string | null> => redis.get(labKey(config.lab, 'lease'));

  const heartbeat = new PeriodicTask(HEARTBEAT_MS, async () => {
    // This must come before the heartbeat, which tells the orchestrator that the faults and the setup in Redis are
    // complete.
    const [lease] = await Promise.all([readLease(), faults.backUpOrRestore()]);
    // The process that changed the faults may have been interrupted before it asked for them to be delivered.
    poller?.redeliverOutdatedFaults((node) => faults.backedUpFaultsOf(node), lease !== null);
    if (setup) await restoreSetupIfMissing(redis, config.lab, setup);
    await writeMeta();
    await store.writeHeartbeat();
    // A run that dies in the middle of a reset must not leave the nodes silent forever.
    if (poller === undefined && (await readLease()) === null) startPolling();
  });

  const handleForNode = async (request: NodeRequest): Promise<RequestResult> => {
    const [exchange, address] = [exchanges.get(request.node), addresses.get(request.node)];
    if (exchange === undefined || address === undefined) return false;
    switch (request.kind) {
      case 'setup':
        return deliverSetup(request.node, exchange);
      case 'brief':
        heartbeat.runNow();
        return poller?.deliverFaults(request.node);
      case 'silence':
        return (await readLease()) !== null && poller?.silence(request.node);
      case 'command':
        return sendCommand(exchange, request.command);
      case 'ask': {
        const payload = Buffer.from(request.payload, 'hex');
        return sendRawRequest(config.management, address, config.port, request.protocol, payload, observer);
      }
    }
  };
  const handle = async (request: MonitorRequest): Promise<RequestResult> => {
    switch (request.kind) {
      case 'hold':
        if (request.lease !== undefined && request.lease !== (await readLease())) return false;
        await beginReset(request.setup);
        return true;
      case 'release':
        startPolling();
        return true;
      case 'sync':
        await faults.backUpOrRestore();
        return true;
      case 'taps':
        await taps.catchUp();
        return true;
      default:
        return handleForNode(request);
    }
  };
  const requestReader = new PeriodicTask(0, async () => {
    const request = await requests.pop();
    if (request === undefined) return;
    if (request.kind === 'sample') {
      // A sample's time is in whole milliseconds, and has to be later than the request to count as fresh.
      setTimeout(() => request.nodes.forEach((node) => poller?.sampleNow(node)), 2);
    } else {
      // The reader does not wait, so that a node which does not answer delays no other request.
      handle(request)
        .then((result) => replies.reply(request, result))
        .catch(logError);
    }
  });

  const tapUpdater = new PeriodicTask(HEARTBEAT_MS, async () => poller && taps.update());

  if (config.metricsPort !== undefined)
    await serveMetrics('0.0.0.0', config.metricsPort, () => readMetrics(redis, config.lab));

  log(`monitoring ${exchanges.size} nodes of lab ${config.lab}`);
  // The taps open before polling starts, so that a capture of the management net contains the first poll.
  await taps.update().catch(logError);
  startPolling();
  await Promise.all([heartbeat, requestReader, tapUpdater].map((task) => task.run()));
}

async function readMetrics(redis: Redis, lab: string): Promise<string> {
  if (redis.status !== 'ready') throw new Error(`the Redis of lab ${lab} is not running`);
  const state = await readLabState(redis, lab);
  if (!state.isLive) throw new Error(`the monitor of lab ${lab} is not writing to Redis`);
  return formatMetrics(lab, state);
}

/** Redis may start after the monitor, or restart while it runs, so the client retries without limit. */
function connect(url: string, options?: ClientOptions): Promise<Redis> {
  const redis = createRedis(url, options).on('error', logError);
  redis.connect().catch(logError);
  return new Promise((resolve) => redis.once('ready', () => resolve(redis)));
}
