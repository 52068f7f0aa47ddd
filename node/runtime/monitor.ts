import type { Redis } from 'ioredis';
import { NameDirectory } from '../management/directory';
import { sendCommand, sendSetup, type Exchange } from '../management/polls';
import type { MonitorContainer } from '../platform/container-config';
import { createRedis, type ClientOptions } from '../platform/redis/client';
import { FaultStore } from '../platform/redis/fault-store';
import { RequestQueue, type Envelope } from '../platform/redis/request-queue';
import { labKey, SampleStore } from '../platform/redis/sample-store';
import { readSetup, safeguardSetup, writeSetup, type NodeSetup, type Setup } from '../platform/redis/setup';
import { bindUdp, log } from '../platform/system';
import { keepHeapSmall } from './heap';
import { ask, HmpClient, type Onlooker } from './hmp-client';
import { logError, Routine } from './routine';
import { Taps } from './taps';
import { Watch } from './watch';

const HEARTBEAT_MS = 500;

/** The operations centre: polls every node by HMP, writes Redis, and passes commands on. */
export async function runMonitor(config: MonitorContainer): Promise<void> {
  keepHeapSmall();
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.exit(0));
  // Redis still runs a blocking read that the client has given up, and the letter that it pops would be lost.
  const [redis, blocking] = await Promise.all([
    connect(config.redis),
    connect(config.redis, { commandTimeout: undefined }),
  ]);
  const taps = new Taps(redis, config);
  const onlooker: Onlooker = (...datagram) => taps.onManagement(...datagram);
  /** Undefined while a reset holds the lab. */
  let watch: Watch | undefined;
  const client = new HmpClient(
    await bindUdp(config.management, config.port),
    config.password,
    (address, message) => {
      const node = config.nodes[address];
      if (node !== undefined) watch?.takeTraps(node, message).catch(logError);
    },
    onlooker,
  );
  const addresses = new Map(Object.entries(config.nodes).map(([address, node]) => [node, address]));
  const exchanges = new Map(
    Object.entries(config.nodes).map(([address, node]) => [node, client.exchangeWith(address, config.port)]),
  );
  const store = new SampleStore(redis, config.lab);
  const mailbox = new RequestQueue(redis, config.lab);
  const inbox = new RequestQueue(blocking, config.lab);
  const faults = new FaultStore(redis, config.lab);
  const directory = new NameDirectory(config.names);
  let startedAt = new Date().toISOString();
  redis.on('close', () => {
    store.forgetWritten();
    // With no deadline, a blocking read would wait for ever on a Redis that has vanished without closing it.
    if (blocking.status === 'ready') blocking.disconnect(true);
  });
  let setup = await readSetup(redis, config.lab);

  /** A node that has it already is left as it is. */
  const giveSetup = async (name: string, exchange: Exchange): Promise<boolean> => {
    if (setup === undefined) return true;
    const node = setup.nodes.find((each) => each.name === name);
    if (node === undefined) return false;
    const json = JSON.stringify({ seed: setup.seed, node } satisfies NodeSetup);
    return sendSetup(exchange, setup.id, Buffer.from(json));
  };
  const release = (): void => {
    watch ??= new Watch({
      exchanges,
      store,
      directory,
      sampleIntervalMs: (setup ?? config).sampleIntervalMs,
      // Its faults are what starts a node, so its setup and its taps come first.
      async prepare(node, exchange) {
        if (!(await giveSetup(node, exchange))) return false;
        await taps.prepare(node);
        return true;
      },
      readFaults: (node) => faults.shareOf(node),
    });
  };
  const writeMeta = (): Promise<void> =>
    store.writeMeta({ topology: (setup ?? config).topology, backend: 'docker', startedAt }, [
      ...exchanges.keys(),
    ]);
  const hold = async (next: Setup): Promise<void> => {
    watch?.end();
    watch = undefined;
    client.abandon();
    taps.close();
    [setup, startedAt] = [next, new Date().toISOString()];
    log(`lab ${config.lab} is reset`);
    await Promise.all([writeSetup(redis, config.lab, next), faults.clear(), store.clear()]);
    await writeMeta();
  };

  const readLease = (): Promise<string | null> => redis.get(labKey(config.lab, 'lease'));

  const heartbeat = new Routine(HEARTBEAT_MS, async () => {
    // Before the beat, which tells the orchestrator that the faults and the setup in Redis are whole.
    const [lease] = await Promise.all([readLease(), faults.safeguard()]);
    // Whoever has changed the faults may have been interrupted before it had the nodes briefed.
    watch?.converge((node) => faults.copiedShareOf(node), lease !== null);
    if (setup) await safeguardSetup(redis, config.lab, setup);
    await writeMeta();
    await store.beat();
    // A run that dies in the middle of a reset must not leave the lab silent.
    if (watch === undefined && (await readLease()) === null) release();
  });

  const deliver = async (letter: Envelope): Promise<void> => {
    if (letter.kind === 'hold' && letter.lease !== undefined && letter.lease !== (await readLease()))
      return mailbox.sign(letter, false);
    if (
      letter.kind === 'taps' ||
      letter.kind === 'sync' ||
      letter.kind === 'hold' ||
      letter.kind === 'release'
    ) {
      if (letter.kind === 'hold') await hold(letter.setup);
      else if (letter.kind === 'release') release();
      else if (letter.kind === 'sync') await faults.safeguard();
      else await taps.catchUp();
      return mailbox.sign(letter, true);
    }
    const [exchange, address] = [exchanges.get(letter.node), addresses.get(letter.node)];
    if (exchange === undefined || address === undefined) return mailbox.sign(letter, false);
    switch (letter.kind) {
      case 'setup':
        return mailbox.sign(letter, await giveSetup(letter.node, exchange));
      case 'brief':
        heartbeat.hurry();
        return mailbox.sign(letter, await watch?.brief(letter.node));
      case 'silence':
        return mailbox.sign(letter, (await readLease()) !== null && (await watch?.silence(letter.node)));
      case 'command':
        return mailbox.sign(letter, await sendCommand(exchange, letter.command));
      case 'ask':
        return mailbox.sign(
          letter,
          await ask(
            config.management,
            address,
            config.port,
            letter.protocol,
            Buffer.from(letter.payload, 'hex'),
            onlooker,
          ),
        );
    }
  };
  const postman = new Routine(0, async () => {
    const letter = await inbox.take();
    if (letter && letter.kind !== 'sample') {
      deliver(letter).catch(logError);
    } else if (letter) {
      // Samples are stamped in whole milliseconds, and have to be later than the request to count.
      setTimeout(() => letter.nodes.forEach((node) => watch?.hurry(node)), 2);
    }
  });

  const tapper = new Routine(HEARTBEAT_MS, async () => watch && taps.review());

  log(`monitoring ${exchanges.size} nodes of lab ${config.lab}`);
  // A capture of the management net is to hold the first poll.
  await taps.review().catch(logError);
  release();
  await Promise.all([heartbeat, postman, tapper].map((routine) => routine.run()));
}

/** Redis may start after the monitor, or restart under it: the client keeps trying. */
function connect(url: string, options?: ClientOptions): Promise<Redis> {
  const redis = createRedis(url, options).on('error', logError);
  redis.connect().catch(logError);
  return new Promise((resolve) => redis.once('ready', () => resolve(redis)));
}
