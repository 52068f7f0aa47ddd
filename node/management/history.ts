// The limits of a node's history, which has its counters of about every second.
import type { Sample } from './sample';

export const HISTORY_INTERVAL_MS = 1000;
/** Samples do not arrive exactly on time, so one that comes this long after the last entry makes the next entry. */
export const MIN_HISTORY_INTERVAL_MS = 900;
export const MAX_ENTRIES = 150;
const MIN_ENTRIES = 2;
/** The longest window that MAX_ENTRIES always cover. */
export const MAX_WINDOW_MS = 120_000;
/** The nodes of a lab share this much memory equally, so the history of a large lab is shorter. */
const MAX_LAB_BYTES = 64 * 2 ** 20;
/** What Redis needs for a field at most, besides its name. */
const FIELD_BYTES = 16;

export type HistoryEntry = Pick<Sample, 'sampledAt' | 'clockMs' | 'counters'>;

/** How many entries like this one a node may have, in a lab with that many nodes. */
export function historyLimit({ counters }: HistoryEntry, nodeCount: number): number {
  let bytes = 0;
  for (const name of counters.keys()) bytes += Buffer.byteLength(name) + FIELD_BYTES;
  return Math.max(MIN_ENTRIES, Math.min(MAX_ENTRIES, Math.floor(MAX_LAB_BYTES / nodeCount / bytes)));
}
