// Computes how fast counters grow, from a node's latest sample and its history.
import type { Sample } from '../../../node/management/sample';
import type { HistoryEntry } from '../../../node/management/history';
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import { formatDuration } from '../../input/quantity';
import { lookUp } from '../../topology/common/topology';
import { selectCounters } from './counters';
import type { StoredLab } from './stored-samples';

/** How far the entry that starts a window may be from the exact start. */
const MAX_OFFSET_MS = 1500;

export interface LabRates {
  /** The growth per second, by the node's name, and then by the counter's name. */
  readonly rates: ReadonlyMap<string, ReadonlyMap<string, number>>;
  /** Why each of the other selected nodes has no rate. */
  readonly problems: readonly string[];
  /** False if the rates are those at the end of a run that has ended. */
  readonly isLive: boolean;
}

/** The rates of the selected counters over the last `windowMs`, per second. */
export async function readRates(
  lab: StoredLab,
  nodePattern: string,
  namePattern: string,
  windowMs: number,
): Promise<LabRates> {
  for (;;) {
    const { samples, unknownNodes, writer, isLive, startedAt } = await lab.readState();
    const selected = selectCounters(samples, nodePattern, namePattern);
    if (writer === undefined) {
      const problem = `lab ${quote(lab.name)} has no history, because an older version of catenet wrote its counters`;
      throw new EnvironmentError(`${problem}; start the lab or the run again with this version`);
    }
    const wanted = [...selected].filter(([, counters]) => counters.size > 0 || namePattern === '*');
    const history = await lab.readHistory(
      wanted.map(([node]) => node),
      windowMs,
      startedAt,
    );
    if (history === undefined) continue;
    const [rates, problems] = [new Map<string, Map<string, number>>(), [] as string[]];
    for (const [node, counters] of wanted) {
      const result = unknownNodes.has(node)
        ? 'it has no current sample'
        : ratesOf({ ...lookUp(samples, node), counters }, lookUp(history, node), windowMs);
      if (typeof result === 'string') problems.push(`${node} has no rate: ${result}`);
      else rates.set(node, result);
    }
    return { rates, problems, isLive };
  }
}

/** `history` has the newest entry first. Returns the reason if the rates are not known. */
export function ratesOf(
  latest: Pick<Sample, 'state' | 'clockMs' | 'counters'>,
  history: readonly HistoryEntry[],
  windowMs: number,
): Map<string, number> | string {
  if (latest.state !== 'up') return 'it is down';
  const startMs = latest.clockMs - windowMs;
  const earlier = history.filter(({ clockMs }) => clockMs < latest.clockMs);
  const oldestMs = Math.min(latest.clockMs, ...earlier.map(({ clockMs }) => clockMs));
  if (oldestMs > startMs) {
    const covered = formatDuration(Math.floor((latest.clockMs - oldestMs) / 100) * 100);
    return `its history covers only ${covered} of the ${formatDuration(windowMs)}`;
  }
  const offsetOf = ({ clockMs }: HistoryEntry): number => Math.abs(clockMs - startMs);
  const start = earlier.reduce((best, entry) => (offsetOf(entry) < offsetOf(best) ? entry : best));
  if (offsetOf(start) > MAX_OFFSET_MS)
    return `it was down or was not sampled ${formatDuration(windowMs)} before its last sample`;
  const seconds = (latest.clockMs - start.clockMs) / 1000;
  const rates = new Map<string, number>();
  for (const [name, value] of latest.counters) {
    // A counter is missing from an entry if its neighbor was not known yet.
    const growth = value - (start.counters.get(name) ?? 0n);
    if (growth < 0n) return 'its counters have started again';
    rates.set(name, Number((Number(growth) / seconds).toFixed(3)));
  }
  return rates;
}
