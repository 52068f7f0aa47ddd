import type { PingReport } from '../../../node/wire/report';
import { formatDuration, roundMs } from '../../input/quantity';
import { lookUp } from '../../topology/topology';
import { meets } from '../bound';
import type { ExpectationOf } from '../schema';
import type { Session } from '../session';
import { formatPercent, lossPercent, notRunning, type Verdict } from './verdict';

/** Sends one series of echoes, and judges it when it has finished. */
export async function judgePing(expectation: ExpectationOf<'ping'>, session: Session): Promise<Verdict> {
  const { from, to, count, interval: intervalMs, size } = expectation;
  if (!session.faults.isRunning(from)) return notRunning(from);
  const id = session.nextPingId();
  const shape = { count, intervalMs, size, timeoutMs: session.lossTimeoutMs };
  await session.lab.command(from, { kind: 'ping', id, to: session.addressOf(to), ...shape });
  // The node's own time-out ends the series, so this needs no deadline.
  return session.watch(Infinity, async () => {
    const ping = lookUp(await session.lab.sample([from]), from).pings.find((each) => each.id === id);
    if (ping === undefined) return { passed: false, seen: `${from} restarted during the ping`, observed: {} };
    return ping.finished ? judgeSeries(expectation, ping) : undefined;
  });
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
  return {
    passed: meets(percent, loss) && (rtt === undefined || (rttMs !== null && meets(rttMs.mean, rtt))),
    seen: `${received} of ${sent} answered, loss ${formatPercent(percent)}${timing}`,
    observed: { sent, received, rttMs },
  };
}
