import type * as z from 'zod';
import { MAX_PING_COUNT, MAX_SIZE } from '../../../node/wire/command';
import type { PingReport } from '../../../node/wire/report';
import { formatDuration, roundMs } from '../../input/quantity';
import { fields, integer } from '../../input/schema';
import { lookUp } from '../../topology/common/topology';
import { formatTarget } from '../../topology/references';
import {
  describeBounds,
  durationBound,
  isUniform,
  largestLimit,
  meets,
  percentBound,
} from '../../matchers/bound';
import { ENDPOINTS, interval, netOfTarget } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import { formatPercent, lossPercent, notRunning, type Verdict } from '../common/verdict';
import { endedSeries, probeCondition, type ProbeSeries } from '../judging/probes';
import { pingsOf } from '../judging/snapshots';

export const PING = fields({
  ...ENDPOINTS,
  count: integer(1, MAX_PING_COUNT).default(3).describe('The number of echoes.'),
  interval,
  size: integer(0, MAX_SIZE).default(56).describe('The number of data bytes in each echo.'),
  loss: percentBound
    .default(percentBound.parse('0%'))
    .describe('A bound on the percentage of echoes that are lost. The default is 0%.'),
  rtt: durationBound.optional().describe('A bound on the mean round-trip time.'),
});
type Args = z.output<typeof PING>;

export const ping: ConditionKind<Args> = {
  help: 'A series of ICMP echoes meets the bounds on loss and round-trip time.',
  schema: PING,
  check: (args, { references, location }) => references.ends(args, location),
  describe: ({ from, to }) => `${from} -> ${formatTarget(to)}`,
  destinationNet: netOfTarget,
  expected: ({ loss, rtt }) => describeBounds({ loss, rtt }),
  condition: (args, session) => probeCondition(session, () => startPing(args, session)),
};

/** Starts one series of echoes. */
async function startPing(args: Args, session: Session): Promise<ProbeSeries> {
  const { from, to, count, interval: intervalMs, size } = args;
  const { lab } = session;
  if (!session.faults.isRunning(from)) return endedSeries(notRunning(from));
  const id = session.nextPingId();
  const settings = { count, intervalMs, size, timeoutMs: session.lossTimeoutMs };
  await lab.command(from, { kind: 'ping', id, to: session.addressOf(to), ...settings });
  const beganMs = lab.now();
  const sentMs = beganMs + (count - 1) * intervalMs;
  let received = 0;
  return {
    lastProbe: { sentMs, dueMs: sentMs + session.roundTripMs },
    async poll() {
      const report = lookUp(await pingsOf(session, [from]), from).find((each) => each.id === id);
      if (report === undefined)
        return { passed: false, seen: `${from} restarted during the ping`, observed: {} };
      ({ received } = report);
      return report.finished ? judgePingReport(args, report) : undefined;
    },
    isFailing() {
      // The final loss lies between the echoes that are already overdue and all that are still unanswered.
      const due = Math.floor((lab.now() - beganMs - session.roundTripMs) / intervalMs) + 1;
      const leastLost = Math.max(0, Math.min(due, count) - received);
      const [least, most] = [lossPercent(count, count - leastLost), lossPercent(count, received)];
      return !meets(least, args.loss) && isUniform(args.loss, least, most);
    },
  };
}

/** Sends one series of echoes, and judges it when it has finished. */
export async function judgePing(args: Args, session: Session): Promise<Verdict> {
  const series = await startPing(args, session);
  return session.pollUntil(Infinity, () => series.poll());
}

/** Compares a finished series of echoes with the bounds. */
export function judgePingReport({ loss, rtt }: Args, report: Omit<PingReport, 'id' | 'finished'>): Verdict {
  const { sent, received } = report;
  const percent = lossPercent(sent, received);
  const rttMs =
    received === 0
      ? null
      : { min: roundMs(report.minMs), mean: roundMs(report.totalMs / received), max: roundMs(report.maxMs) };
  const timing = rttMs ? `, rtt ${formatDuration(rttMs.mean)}` : '';
  const excessMs = rtt && rttMs && meets(percent, loss) ? rttMs.mean - largestLimit(rtt) : -1;
  return {
    passed: meets(percent, loss) && (rtt === undefined || (rttMs !== null && meets(rttMs.mean, rtt))),
    seen: `${received} of ${sent} answered, loss ${formatPercent(percent)}${timing}`,
    observed: { sent, received, rttMs },
    excessMs: excessMs >= 0 ? excessMs : undefined,
  };
}
