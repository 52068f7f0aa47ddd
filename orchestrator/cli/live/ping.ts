import { MAX_ECHOES } from '../../../node/ip/echoes';
import { formatAddress } from '../../../node/wire/address';
import { DEFAULT_TTL } from '../../../node/wire/ip';
import { EXIT, Interrupted } from '../../base/errors';
import { locationOfFlags } from '../../input/flags';
import { formatDuration } from '../../input/quantity';
import { toJson } from '../../report/json';
import { judgeSeries } from '../../scenario/expectations/ping';
import { PING, type ExpectationOf } from '../../scenario/schema';
import { formatTarget } from '../../topology/references';
import { print, readerGone } from '../io';
import { abortOnSignals } from '../signals';
import { describeFrom, describeOutcome, withEchoer, type Answer, type Echoer } from './echoes';

/** Well within what a node remembers, so that several pings can share one. */
const MAX_OUTSTANDING = MAX_ECHOES / 4;
const LOOK_EVERY_MS = 20;

type PingOptions = { readonly lab?: string; readonly json?: boolean } & Partial<
  Record<'count' | 'interval' | 'size' | 'loss' | 'rtt', string>
>;

/** One series of a `ping` expectation, with a line for each echo. */
export async function ping(from: string, to: string, { lab, json, ...keys }: PingOptions): Promise<number> {
  const place = locationOfFlags('ping', { from, to, ...keys }, ['from', 'to']);
  const wanted: ExpectationOf<'ping'> = { kind: 'ping', ...place.require(PING) };
  const signal = abortOnSignals();
  const say = json ? (): void => {} : print;

  const passed = await withEchoer({ lab, json }, { ...wanted, place }, signal, async (echoer) => {
    say(
      `ping ${wanted.from} -> ${formatTarget(wanted.to)} (${formatAddress(echoer.address)}), ${wanted.size} data bytes\n`,
    );
    const echoes: (Answer & { sequence: number })[] = [];
    await sendSeries(echoer, wanted, (sequence, answer) => {
      echoes.push({ sequence, ...answer });
      const by = answer.from ? ` from ${describeFrom(answer)} in ${formatDuration(answer.rttMs ?? 0)}` : '';
      say(`${sequence}: ${describeOutcome(answer)}${by}\n`);
    }).catch((error: unknown) => {
      // Ctrl-C still gets the summary.
      if (!(error instanceof Interrupted)) throw error;
    });
    const times = echoes.flatMap(({ outcome, rttMs = 0 }) => (outcome === 'reply' ? rttMs : []));
    const verdict = judgeSeries(wanted, {
      sent: echoes.length,
      received: times.length,
      minMs: Math.min(...times),
      maxMs: Math.max(...times),
      totalMs: times.reduce((total, ms) => total + ms, 0),
    });
    print(json ? toJson({ passed: verdict.passed, ...verdict.observed, echoes }) : `${verdict.seen}\n`);
    return verdict.passed;
  });
  signal.throwIfAborted();
  return passed ? EXIT.passed : EXIT.failed;
}

async function sendSeries(
  echoer: Echoer,
  { count, interval, size }: ExpectationOf<'ping'>,
  tell: (sequence: number, answer: Answer) => void,
): Promise<void> {
  const { lab } = echoer.session;
  let [sent, dueMs] = [0, lab.now()];
  let isRead = true;
  void readerGone().then(() => (isRead = false));
  while (isRead && (sent < count || echoer.outstanding > 0)) {
    const maySend = (): boolean => sent < count && echoer.outstanding < MAX_OUTSTANDING;
    if (maySend() && lab.now() >= dueMs) {
      const sequence = ++sent;
      dueMs = lab.now() + interval;
      await echoer.send(size, DEFAULT_TTL, (answer) => tell(sequence, answer));
    }
    if (echoer.outstanding > 0) await echoer.collect();
    await lab.sleepUntil(Math.min(maySend() ? dueMs : Infinity, lab.now() + LOOK_EVERY_MS));
  }
}
