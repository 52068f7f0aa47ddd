// Each node's history in Redis: a capped stream of its counters. docs/reference/metrics.md describes it.
import type { ChainableCommander, Redis } from 'ioredis';
import { historyLimit, MIN_HISTORY_INTERVAL_MS, type HistoryEntry } from '../../management/history';
import { execute } from './client';
import { labKey } from './keys';

/**
 * Redis chooses the entry's id. It would refuse an id made from the sample's time if that is zero, as on `sim`, or if
 * the clock has been set back.
 */
export function appendHistory(
  transaction: ChainableCommander,
  key: string,
  entry: HistoryEntry,
  nodeCount: number,
): void {
  const fields = ['sampledAt', Math.floor(entry.sampledAt), 'clockMs', entry.clockMs];
  for (const [name, value] of entry.counters) fields.push(name, String(value));
  transaction.xadd(key, 'MAXLEN', historyLimit(entry, nodeCount), '*', ...fields);
}

/** Reads enough of each node's latest entries to cover the window, if there are that many. The newest comes first. */
export async function readHistory(
  redis: Redis,
  lab: string,
  nodes: readonly string[],
  windowMs: number,
): Promise<Map<string, HistoryEntry[]>> {
  // The spare entries allow for those that were added after the caller read the samples.
  const count = Math.ceil(windowMs / MIN_HISTORY_INTERVAL_MS) + 5;
  const transaction = redis.multi();
  for (const node of nodes) transaction.xrevrange(labKey(lab, 'history', node), '+', '-', 'COUNT', count);
  const streams = (await execute(transaction)) as [id: string, fields: string[]][][];
  return new Map(nodes.map((node, at) => [node, (streams[at] ?? []).map(([, fields]) => toEntry(fields))]));
}

function toEntry([, sampledAt, , clockMs, ...fields]: readonly string[]): HistoryEntry {
  const counters = new Map<string, bigint>();
  for (let at = 0; at < fields.length; at += 2) counters.set(fields[at] ?? '', BigInt(fields[at + 1] ?? 0));
  return { sampledAt: Number(sampledAt), clockMs: Number(clockMs), counters };
}
