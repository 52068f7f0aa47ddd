// Sends a series of echoes across a running lab, and judges it as the `ping` expectation does.
import { MAX_ECHOES } from '../../../node/ip/echoes';
import { DEFAULT_TTL } from '../../../node/wire/ip';
import { Interrupted } from '../../base/errors';
import type { Verdict } from '../../scenario/common/verdict';
import type { ExpectationOf } from '../../scenario/expectations';
import { judgePingReport } from '../../scenario/expectations/ping';
import { withEchoSender, type EchoOptions, type EchoResult, type EchoSender } from './echo-sender';

/** A node remembers only MAX_ECHOES echoes. Each ping uses a part of them, so that several can run at once. */
const MAX_PENDING = MAX_ECHOES / 4;
const POLL_INTERVAL_MS = 20;

export interface NumberedEcho extends EchoResult {
  readonly sequence: number;
}

export interface PingOptions extends EchoOptions {
  readonly onEcho: (echo: NumberedEcho) => void;
  /** The series ends early when this promise resolves. */
  readonly until?: Promise<void>;
}

export interface PingSummary {
  readonly verdict: Verdict;
  readonly echoes: readonly NumberedEcho[];
}

/**
 * Returns undefined if the sending node is not running. If `options.signal` interrupts the series, the summary covers the
 * echoes that had a result by then.
 */
export function ping(series: ExpectationOf<'ping'>, options: PingOptions): Promise<PingSummary | undefined> {
  return withEchoSender(series, options, async (sender) => {
    const echoes: NumberedEcho[] = [];
    try {
      await sendSeries(sender, series, options.until, (echo) => {
        echoes.push(echo);
        options.onEcho(echo);
      });
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
    const timesMs = echoes.flatMap(({ outcome, rttMs = 0 }) => (outcome === 'reply' ? rttMs : []));
    const verdict = judgePingReport(series, {
      sent: echoes.length,
      received: timesMs.length,
      minMs: Math.min(...timesMs),
      maxMs: Math.max(...timesMs),
      totalMs: timesMs.reduce((total, ms) => total + ms, 0),
    });
    return { verdict, echoes };
  });
}

async function sendSeries(
  sender: EchoSender,
  { count, interval, size }: ExpectationOf<'ping'>,
  until: Promise<void> | undefined,
  onEcho: (echo: NumberedEcho) => void,
): Promise<void> {
  const { lab } = sender;
  let sent = 0;
  let nextSendMs = lab.now();
  let isStopped = false;
  void until?.then(() => (isStopped = true));
  const maySend = (): boolean => sent < count && sender.pendingCount < MAX_PENDING;
  while (!isStopped && (sent < count || sender.pendingCount > 0)) {
    if (maySend() && lab.now() >= nextSendMs) {
      const sequence = ++sent;
      nextSendMs = lab.now() + interval;
      await sender.send(size, DEFAULT_TTL, (result) => onEcho({ sequence, ...result }));
    }
    if (sender.pendingCount > 0) await sender.poll();
    await lab.sleepUntil(Math.min(maySend() ? nextSendMs : Infinity, lab.now() + POLL_INTERVAL_MS));
  }
}
