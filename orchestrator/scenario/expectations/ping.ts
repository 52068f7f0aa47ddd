import type { PingReport } from '../../../node/wire/report';
import { formatDuration, roundMs } from '../../input/quantity';
import { lookUp } from '../../topology/topology';
import { isUniform, largestLimit, meets } from '../bound';
import type { ExpectationOf } from '../schema';
import type { Session } from '../session';
import { pingsOf } from './glance';
import { over, type Series } from './probes';
import { formatPercent, lossPercent, notRunning, type Verdict } from './verdict';

/** Begins one series of echoes. */
export async function startPing(expectation: ExpectationOf<'ping'>, session: Session): Promise<Series> {
  const { from, to, count, interval: intervalMs, size } = expectation;
  const { lab } = session;
  if (!session.faults.isRunning(from)) return over(notRunning(from));
  const id = session.nextPingId();
  const shape = { count, intervalMs, size, timeoutMs: session.lossTimeoutMs };
  await lab.command(from, { kind: 'ping', id, to: session.addressOf(to), ...shape });
  const beganMs = lab.now();
  const sentMs = beganMs + (count - 1) * intervalMs;
  let received = 0;
  return {
    last: { sentMs, dueMs: sentMs + session.roundTripMs },
    async poll() {
      const ping = lookUp(await pingsOf(session, [from]), from).find((each) => each.id === id);
      if (ping === undefined)
        return { passed: false, seen: `${from} restarted during the ping`, observed: {} };
      ({ received } = ping);
      return ping.finished ? judgeSeries(expectation, ping) : undefined;
    },
    isFailing() {
      const due = Math.floor((lab.now() - beganMs - session.roundTripMs) / intervalMs) + 1;
      const leastLost = Math.max(0, Math.min(due, count) - received);
      const [least, most] = [lossPercent(count, count - leastLost), lossPercent(count, received)];
      return !meets(least, expectation.loss) && isUniform(expectation.loss, least, most);
    },
  };
}

/** Sends one series of echoes, and judges it when it has finished. */
export async function judgePing(expectation: ExpectationOf<'ping'>, session: Session): Promise<Verdict> {
  const series = await startPing(expectation, session);
  return session.pollUntil(Infinity, () => series.poll());
}

export function judgeSeries(
  { loss, rtt }: ExpectationOf<'ping'>,
  ping: Omit<PingReport, 'id' | 'finished'>,
): Verdict {
  const { sent, received } = ping;
  const percent = lossPercent(sent, received);
  const rttMs =
    received === 0
      ? null
      : { min: roundMs(ping.minMs), mean: roundMs(ping.totalMs / received), max: roundMs(ping.maxMs) };
  const timing = rttMs ? `, rtt ${formatDuration(rttMs.mean)}` : '';
  const excessMs = rtt && rttMs && meets(percent, loss) ? rttMs.mean - largestLimit(rtt) : -1;
  return {
    passed: meets(percent, loss) && (rtt === undefined || (rttMs !== null && meets(rttMs.mean, rtt))),
    seen: `${received} of ${sent} answered, loss ${formatPercent(percent)}${timing}`,
    observed: { sent, received, rttMs },
    excessMs: excessMs >= 0 ? excessMs : undefined,
  };
}
