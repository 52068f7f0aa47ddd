// A lab's samples in Redis. docs/reference/redis.md describes each key.
import type { ChainableCommander, Redis } from 'ioredis';
import { setImmediate } from 'node:timers/promises';
import { FIRST_IMAGE_LEVEL, IMAGE_LEVEL } from '../../base/image-level';
import type { HistoryEntry } from '../../management/history';
import {
  MAX_TRAPS,
  NEVER_SAMPLED,
  type History,
  type Route,
  type Sample,
  type Samples,
  type TrapRecord,
} from '../../management/sample';
import { execute } from './client';
import { fromForwardingFields, toForwardingFields } from './forwarding-hash';
import { appendHistory } from './history-stream';
import { labKey } from './keys';

const FORMAT = 1;
/** The `monitor` key expires this long after the monitor last renewed it. */
const HEARTBEAT_TTL_MS = 3000;

/**
 * The value of the `monitor` key. A change shuts every command out of the labs of earlier images, so a mere addition
 * raises `IMAGE_LEVEL` instead.
 */
const MONITOR_VERSION = 'running 4';

export interface Meta {
  readonly topology: string;
  /** The name of the backend. */
  readonly backend: string;
  readonly startedAt: string;
  /** What writes the samples and their history: a lab's monitor, or `run --redis`. */
  readonly writer: 'monitor' | 'run';
}

type Hash = Record<string, string>;
type Traffic = Pick<
  Sample,
  'traps' | 'pings' | 'echoes' | 'marks' | 'traces' | 'sources' | 'sinks' | 'events' | 'timing'
>;
const NODE_KEYS = [
  'counters',
  'routes',
  'forwarding',
  'status',
  'matrix',
  'traffic',
  'carried',
  'history',
] as const;
type NodeKey = (typeof NODE_KEYS)[number];

type Fields = ReadonlyMap<string, string>;
interface Written {
  readonly hashes: Map<NodeKey, Fields>;
  /** The number of samples since the last one that was written in full. */
  readonly age: number;
}
interface Batch {
  readonly transaction: ChainableCommander;
  readonly done: Promise<unknown>;
}
/** One in this many samples is written in full, which repairs a key that someone has changed or deleted. */
const FULL_WRITE_EVERY = 32;

export class SampleStore {
  /** The contents of each node's hashes, as this store last wrote them. */
  private readonly written = new Map<string, Written>();
  private batch: Batch | undefined;

  constructor(
    private readonly redis: Redis,
    private readonly lab: string,
  ) {}

  /** Redis's clock. In a lab it is also the monitor's clock, but it may differ from this machine's. */
  async clockMs(): Promise<number> {
    const [seconds, microseconds] = await this.redis.time();
    return Number(seconds) * 1000 + Number(microseconds) / 1000;
  }

  async writeMeta({ topology, backend, startedAt, writer }: Meta, nodes: readonly string[]): Promise<void> {
    await execute(
      this.redis
        .multi()
        .hset(this.key('meta'), { format: FORMAT, topology, backend, writer })
        .hsetnx(this.key('meta'), 'startedAt', startedAt)
        .sadd(this.key('nodes'), [...nodes]),
    );
  }

  /** For `run --redis`, which does not copy the faults themselves. */
  async writeFaultCount(count: number): Promise<void> {
    await this.redis.hset(this.key('meta'), 'activeFaults', count);
  }

  async writeHeartbeat(): Promise<void> {
    // The level comes first and lasts longer, so that it is there whenever the heartbeat is.
    await Promise.all([
      this.redis.set(this.key('level'), IMAGE_LEVEL, 'PX', 2 * HEARTBEAT_TTL_MS),
      this.redis.set(this.key('monitor'), MONITOR_VERSION, 'PX', HEARTBEAT_TTL_MS),
    ]);
  }

  /** The level of the lab's image. The answer holds only while the monitor is running. */
  async imageLevel(): Promise<number> {
    return Number((await this.redis.get(this.key('level'))) ?? FIRST_IMAGE_LEVEL);
  }

  async monitor(): Promise<'running' | 'other-version' | 'absent'> {
    const version = await this.redis.get(this.key('monitor'));
    if (version === null) return 'absent';
    return version === MONITOR_VERSION ? 'running' : 'other-version';
  }

  async nodes(): Promise<string[]> {
    return this.redis.smembers(this.key('nodes'));
  }

  /** Removes the samples that an earlier run stored under this lab's name. */
  async clear(): Promise<void> {
    // A sample that is still being written would otherwise arrive after the deletion.
    await this.batch?.done;
    this.clearWriteCache();
    const keys = (await this.nodes()).flatMap((node) => NODE_KEYS.map((kind) => this.key(kind, node)));
    await this.redis.del([this.key('meta'), this.key('nodes'), this.key('traps'), ...keys]);
  }

  /** Call this when Redis may have lost its keys. The next sample of each node is then written in full. */
  clearWriteCache(): void {
    this.written.clear();
  }

  /**
   * Writes a sample in one transaction, so that a reader never sees half of it. Usually only the changed fields are
   * sent.
   */
  async write(node: string, sample: Sample, carried?: History): Promise<void> {
    const {
      state,
      boots,
      bootId,
      sampledAt,
      clockMs,
      traps,
      pings,
      echoes,
      marks,
      traces,
      sources,
      sinks,
      events,
      timing,
    } = sample;
    const { transaction, done } = (this.batch ??= this.newBatch());
    const before = this.written.get(node);
    const written: Written = { hashes: new Map(), age: ((before?.age ?? -1) + 1) % FULL_WRITE_EVERY };
    this.written.set(node, written);
    const put = (kind: NodeKey, fields: Iterable<[string, unknown]>): void => {
      const hash = toFields(fields);
      written.hashes.set(kind, hash);
      changeHash(
        transaction,
        this.key(kind, node),
        written.age > 0 ? before?.hashes.get(kind) : undefined,
        hash,
      );
    };
    put('counters', sample.counters);
    put('routes', sample.routes);
    put('matrix', sample.matrix);
    const status = { state, boots, sampledAt: Math.floor(sampledAt), bootId, clockMs };
    put('status', [...Object.entries(status), ...sample.states]);
    const { forwarding, forwardingProblem: problem, redirects } = sample;
    put('forwarding', forwarding ? toForwardingFields(forwarding) : []);
    const traffic = { traps, pings, echoes, marks, traces, sources, sinks, events, timing };
    put(
      'traffic',
      Object.entries({
        ...traffic,
        ...(redirects && { redirects }),
        ...(forwarding && { kernel: { problem } }),
      }),
    );
    if (carried && boots > 1) {
      const [counters, matrix] = [carried.counters, carried.matrix].map((totals) =>
        [...totals].map(([name, value]) => [name, String(value)]),
      );
      const { sources, sinks, events } = carried;
      put('carried', Object.entries({ counters, matrix, sources, sinks, events }));
    }
    await done.catch((error: unknown) => {
      this.written.delete(node);
      throw error;
    });
  }

  /** Appends to the node's history, in the same transaction as the samples that are being written. */
  async addHistory(node: string, entry: HistoryEntry, nodeCount: number): Promise<void> {
    const { transaction, done } = (this.batch ??= this.newBatch());
    appendHistory(transaction, this.key('history', node), entry, nodeCount);
    await done;
  }

  /** Returns the time of the latest sample of each node that is up. This is much cheaper than reading the samples. */
  async sampledAt(nodes: readonly string[]): Promise<Map<string, number>> {
    const transaction = this.redis.multi();
    for (const node of nodes) transaction.hmget(this.key('status', node), 'state', 'sampledAt');
    const answers = (await execute(transaction)) as (string | null)[][];
    return new Map(
      nodes.flatMap((node, at) => (answers[at]?.[0] === 'up' ? [[node, Number(answers[at][1])]] : [])),
    );
  }

  async read(nodes: readonly string[]): Promise<Samples> {
    const kinds = ['status', 'counters', 'routes', 'traffic', 'matrix', 'forwarding'];
    const transaction = this.redis.multi();
    for (const node of nodes) for (const kind of kinds) transaction.hgetall(this.key(kind, node));
    const hashes = (await execute(transaction)) as Hash[];
    return new Map(nodes.map((node) => [node, toSample(hashes.splice(0, kinds.length))]));
  }

  /** Reads the totals of the node's earlier runs. */
  async readEarlierTotals(node: string): Promise<History> {
    const {
      counters = '[]',
      matrix = '[]',
      ...traffic
    } = await this.redis.hgetall(this.key('carried', node));
    const totals = (json: string): Map<string, bigint> => toCounters(JSON.parse(json) as [string, string][]);
    return { ...NEVER_SAMPLED, ...toTraffic(traffic), counters: totals(counters), matrix: totals(matrix) };
  }

  async addTraps(records: readonly TrapRecord[]): Promise<void> {
    const transaction = this.redis.multi();
    for (const { node, kind, atMs, count, details } of records) {
      const fields = Object.entries({ node, kind, time: Math.floor(atMs), count, details }).flat();
      transaction.xadd(this.key('traps'), 'MAXLEN', MAX_TRAPS, '*', ...fields);
    }
    await execute(transaction);
  }

  /** Returns the traps after that stream id, oldest first. */
  async traps(after = '0-0'): Promise<(TrapRecord & { id: string })[]> {
    const entries = (await this.redis.xrange(this.key('traps'), after, '+')).filter(([id]) => id !== after);
    return entries.map(([id, fields]) => {
      const field = (name: string): string =>
        fields.find((_, at) => at % 2 === 1 && fields[at - 1] === name) ?? '';
      return {
        id,
        node: field('node'),
        kind: field('kind'),
        atMs: Number(field('time')),
        count: Number(field('count')),
        details: field('details'),
      };
    });
  }

  /**
   * The samples of one iteration of the event loop share a transaction, because a round trip costs more than its data.
   */
  private newBatch(): Batch {
    const transaction = this.redis.multi();
    const done = setImmediate().then(() => {
      this.batch = undefined;
      return execute(transaction);
    });
    return { transaction, done };
  }

  private key(...parts: readonly string[]): string {
    return labKey(this.lab, ...parts);
  }
}

/** Numbers and strings are stored as plain text, and anything else as JSON. */
function toFields(values: Iterable<[string, unknown]>): Fields {
  const fields = new Map<string, string>();
  for (const [name, value] of values)
    fields.set(
      name,
      typeof value === 'object' ? JSON.stringify(value) : (value as string | number | bigint).toString(),
    );
  return fields;
}

/** Adds the commands that change a hash from `before` to `after`. Without `before`, the whole hash is replaced. */
function changeHash(
  transaction: ChainableCommander,
  key: string,
  before: Fields | undefined,
  after: Fields,
): void {
  const [removed, changed]: [string[], string[]] = [[], []];
  for (const name of before?.keys() ?? []) if (!after.has(name)) removed.push(name);
  for (const [name, value] of after) if (before?.get(name) !== value) changed.push(name, value);
  if (before === undefined) transaction.del(key);
  if (removed.length > 0) transaction.hdel(key, ...removed);
  if (changed.length > 0) transaction.hset(key, ...changed);
}

function toSample([
  status = {},
  counters = {},
  routes = {},
  { kernel, ...traffic } = {},
  matrix = {},
  forwarding = {},
]: readonly Hash[]): Sample {
  const { state, boots, bootId, sampledAt, clockMs, ...states } = status;
  if (state === undefined) return NEVER_SAMPLED;
  // This field marks a real router that is up, whose table may be empty.
  const { problem } = JSON.parse(kernel ?? '{}') as { problem?: string };
  return {
    ...NEVER_SAMPLED,
    ...toTraffic(traffic),
    ...(kernel !== undefined && { forwarding: fromForwardingFields(forwarding) }),
    ...(problem !== undefined && { forwardingProblem: problem }),
    state: state === 'up' ? 'up' : 'down',
    boots: Number(boots),
    bootId: Number(bootId),
    sampledAt: Number(sampledAt),
    clockMs: Number(clockMs),
    states: new Map(Object.entries(states)),
    counters: toCounters(Object.entries(counters)),
    matrix: toCounters(Object.entries(matrix)),
    routes: new Map(Object.entries(routes).map(([net, route]) => [net, JSON.parse(route) as Route])),
  };
}

function toCounters(entries: readonly [string, string][]): Map<string, bigint> {
  return new Map(entries.map(([name, value]) => [name, BigInt(value)]));
}

function toTraffic(hash: Hash): Partial<Traffic> {
  return Object.fromEntries(Object.entries(hash).map(([name, json]) => [name, JSON.parse(json) as unknown]));
}
