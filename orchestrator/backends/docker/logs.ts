import type { Logs } from '../../lab/lab';

const STAMP = /^\d{4}-\d\d-\d\dT[\d:.]+Z(?= )/gm;

/** Cuts each log at its first line of that time or later. One whose lines bear no time is kept whole. */
export function logsSince(logs: Logs, sinceMs: number): Logs {
  const since = new Date(sinceMs).toISOString();
  const cut = (log: string): string => {
    const stamps = [...log.matchAll(STAMP)];
    return stamps.length === 0 ? log : log.slice(stamps.find(([time]) => time >= since)?.index ?? log.length);
  };
  return new Map([...logs].map(([service, log]) => [service, cut(log)]));
}
