import type { Redis } from 'ioredis';
import type { MonitorContainer } from '../container';
import { Directory } from '../monitor/directory';
import { Ledger } from '../monitor/ledger';
import { fetchReport, sendCommand, type Exchange } from '../monitor/polls';
import { decode } from '../wire/codec';
import type { FaultsCommand } from '../wire/command';
import type { Hmp } from '../wire/hmp';
import { TRAPS } from '../wire/hmp-gateway';
import { Briefing } from './briefing';
import { FaultStore } from './fault-store';
import { ask, HmpClient, type Onlooker } from './hmp-client';
import { Mailbox, type Letter } from './mailbox';
import { createRedis } from './redis';
import { complain, Routine } from './routine';
import { RedisStore } from './store';
import { bindUdp, log } from './system';
import { Taps } from './taps';

const HEARTBEAT_MS = 500;

/** The operations centre: polls every node by HMP, writes Redis, and passes commands on. */
export async function runMonitor(config: MonitorContainer): Promise<void> {
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.exit(0));
  const [redis, blocking] = await Promise.all([connect(config.redis), connect(config.redis)]);
  const taps = new Taps(redis, config);
  const onlooker: Onlooker = (...datagram) => taps.onManagement(...datagram);
  const client = new HmpClient(
    await bindUdp(config.management, config.port),
    config.password,
    (address, message) => {
      takeTraps(config.nodes[address], message).catch(complain);
    },
    onlooker,
  );
  const addresses = new Map(Object.entries(config.nodes).map(([address, node]) => [node, address]));
  const exchanges = new Map(
    Object.entries(config.nodes).map(([address, node]) => [node, client.exchangeWith(address, config.port)]),
  );
  const store = new RedisStore(redis, config.lab);
  const mailbox = new Mailbox(redis, config.lab);
  const inbox = new Mailbox(blocking, config.lab);
  const faults = new FaultStore(redis, config.lab);
  const readFaults = async (node: string): Promise<FaultsCommand> => {
    // Its faults are what starts a node, so its taps come first.
    await taps.prepare(node);
    return faults.shareOf(node);
  };
  const briefings = new Map(
    [...exchanges].map(([node, exchange]) => [node, new Briefing(exchange, () => readFaults(node))]),
  );
  const directory = new Directory(config.names);
  const meta = { topology: config.topology, backend: 'docker', startedAt: new Date().toISOString() } as const;

  const ledgers = new Map<string, Ledger>();
  const ledgerOf = async (node: string): Promise<Ledger> => {
    if (!ledgers.has(node)) {
      const stored = new Ledger(
        directory,
        (await store.read([node])).get(node),
        await store.readCarried(node),
      );
      // A trap and a sample may both have come here meanwhile.
      if (!ledgers.has(node)) ledgers.set(node, stored);
    }
    return ledgers.get(node) as Ledger;
  };
  async function takeTraps(node: string | undefined, { body, sequenceNumber }: Hmp): Promise<void> {
    const traps = decode(TRAPS, body);
    if (node === undefined || !traps.ok) return;
    await store.addTraps(
      (await ledgerOf(node)).recordTraps(node, traps.value.entries, Date.now(), sequenceNumber),
    );
  }

  const sampler = (node: string, exchange: Exchange): Routine => {
    const briefing = briefings.get(node);
    const routine: Routine = new Routine(config.sampleIntervalMs, async () => {
      const ledger = await ledgerOf(node);
      const before = ledger.sample.state;
      const sentAt = Date.now();
      const report = await fetchReport(exchange);
      if (report && report.phase !== 'stopping' && briefing?.isOwedTo(report.bootId)) {
        if (await briefing.give(report.bootId)) routine.hurry();
        return;
      }
      if (report) ledger.record(report, sentAt);
      else ledger.markDown();
      if (ledger.sample.state !== before) log(`${node} is ${ledger.sample.state}`);
      await store.write(node, ledger.sample, ledger.carried);
    });
    return routine;
  };
  const samplers = new Map([...exchanges].map(([node, exchange]) => [node, sampler(node, exchange)]));

  const heartbeat = new Routine(HEARTBEAT_MS, async () => {
    // Before the beat, which tells the orchestrator that the faults in Redis are whole.
    await faults.safeguard();
    await store.writeMeta(meta, [...exchanges.keys()]);
    await store.beat();
  });

  const deliver = async (letter: Letter): Promise<void> => {
    if (letter.kind === 'taps') {
      await taps.catchUp();
      return mailbox.sign(letter, true);
    }
    const [exchange, address] = [exchanges.get(letter.node), addresses.get(letter.node)];
    if (exchange === undefined || address === undefined) return mailbox.sign(letter, false);
    switch (letter.kind) {
      case 'brief':
        heartbeat.hurry();
        return mailbox.sign(letter, await briefings.get(letter.node)?.give());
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
      deliver(letter).catch(complain);
    } else if (letter) {
      // Samples are stamped in whole milliseconds, and have to be later than the request to count.
      setTimeout(() => letter.nodes.forEach((node) => samplers.get(node)?.hurry()), 2);
    }
  });

  const tapper = new Routine(HEARTBEAT_MS, () => taps.review());

  log(`monitoring ${exchanges.size} nodes of lab ${config.lab}`);
  // A capture of the management net is to hold the first poll.
  await taps.review().catch(complain);
  await Promise.all([heartbeat, postman, tapper, ...samplers.values()].map((routine) => routine.run()));
}

/** Redis may start after the monitor, or restart under it: the client keeps trying. */
function connect(url: string): Promise<Redis> {
  const redis = createRedis(url).on('error', complain);
  redis.connect().catch(complain);
  return new Promise((resolve) => redis.once('ready', () => resolve(redis)));
}
