import { ping as sendPings, type NumberedEcho } from '../../app/live/ping';
import { EXIT } from '../../base/errors';
import { locationOfFlags } from '../../input/flags';
import { formatDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { type ExpectationOf } from '../../scenario/expectations';
import { PING } from '../../scenario/expectations/ping';
import { formatTarget } from '../../topology/references';
import { note, outputClosed, print } from '../common/io';
import { abortOnSignals } from '../common/signals';
import { describeOutcome, describeResponder, reportNotRunning } from './echo-output';
import type { LabFlags } from './flags';

/** The other flags are the keys of a `ping` expectation, and its schema reads them. */
export type PingFlags = LabFlags & Partial<Record<'count' | 'interval' | 'size' | 'loss' | 'rtt', string>>;

export async function ping(
  from: string,
  to: string,
  { lab, engines, json, ...keys }: PingFlags,
): Promise<number> {
  const location = locationOfFlags('ping', { from, to, ...keys }, ['from', 'to']);
  const series: ExpectationOf<'ping'> = { kind: 'ping', ...location.require(PING) };
  const signal = abortOnSignals();
  const printText = json ? (): void => {} : print;
  const summary = await sendPings(series, {
    lab,
    engines,
    note,
    signal,
    location,
    until: outputClosed(),
    onStart: (address) =>
      printText(
        `ping ${series.from} -> ${formatTarget(series.to)} (${address}), ${series.size} data bytes\n`,
      ),
    onEcho: (echo) => printText(`${describeEcho(echo)}\n`),
  });
  if (summary === undefined) {
    reportNotRunning(series.from, json);
  } else {
    const { verdict, echoes } = summary;
    print(json ? toJson({ passed: verdict.passed, ...verdict.observed, echoes }) : `${verdict.seen}\n`);
  }
  // After Ctrl-C the summary is still printed, but the exit code says that the command was interrupted.
  signal.throwIfAborted();
  return summary?.verdict.passed ? EXIT.passed : EXIT.failed;
}

function describeEcho(echo: NumberedEcho): string {
  const responder = echo.from ? ` from ${describeResponder(echo)} in ${formatDuration(echo.rttMs ?? 0)}` : '';
  return `${echo.sequence}: ${describeOutcome(echo)}${responder}`;
}
