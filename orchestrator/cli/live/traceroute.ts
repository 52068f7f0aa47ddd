import { formatAddress } from '../../../node/wire/address';
import { EXIT } from '../../base/errors';
import { locationOfFlags } from '../../input/flags';
import { formatDuration } from '../../input/quantity';
import { fields, integer, name } from '../../input/schema';
import { toJson } from '../../report/json';
import { target } from '../../scenario/schema';
import { formatTarget } from '../../topology/references';
import { print } from '../io';
import { abortOnSignals } from '../signals';
import { describeFrom, describeOutcome, withEchoer, type Answer, type Echoer } from './echoes';

const ECHOES_A_HOP = 3;
/** It gives up after so many hops running that no one answered. */
const MAX_SILENT_HOPS = 3;
const LOOK_EVERY_MS = 10;

const TRACE = fields({ from: name, to: target, hops: integer(1, 255).default(64) });

export async function traceroute(
  from: string,
  to: string,
  { lab, json, hops: most }: { readonly lab?: string; readonly json?: boolean; readonly hops?: string },
): Promise<number> {
  const place = locationOfFlags('traceroute', { from, to, hops: most }, ['from', 'to']);
  const trace = place.require(TRACE);
  const say = json ? (): void => {} : print;
  const ends = { ...trace, place };

  const reached = await withEchoer({ lab, json }, ends, abortOnSignals(), async (echoer) => {
    say(`traceroute ${trace.from} -> ${formatTarget(trace.to)} (${formatAddress(echoer.address)})\n`);
    const hops: Answer[][] = [];
    const isSilent = (answers: readonly Answer[]): boolean =>
      answers.every(({ outcome }) => outcome === 'lost');
    const goesOn = ({ outcome }: Answer): boolean => outcome === 'lost' || outcome === 'timeExceeded';
    do {
      const answers = await probe(echoer, hops.length + 1);
      say(`${String(hops.push(answers)).padStart(2)}  ${describeHop(answers)}\n`);
      if (!answers.every(goesOn)) break;
    } while (
      hops.length < trace.hops &&
      hops.slice(-MAX_SILENT_HOPS).filter(isSilent).length < MAX_SILENT_HOPS
    );
    const arrived = hops.flat().some(({ outcome }) => outcome === 'reply');
    if (json) print(toJson({ reached: arrived, hops }));
    return arrived;
  });
  return reached ? EXIT.passed : EXIT.failed;
}

async function probe(echoer: Echoer, ttl: number): Promise<Answer[]> {
  const { lab } = echoer.session;
  const answers: Answer[] = [];
  for (let index = 0; index < ECHOES_A_HOP; index++)
    await echoer.send(0, ttl, (answer) => (answers[index] = answer));
  for (await echoer.collect(); echoer.outstanding > 0; await echoer.collect())
    await lab.sleepUntil(lab.now() + LOOK_EVERY_MS);
  return answers;
}

function describeHop(answers: readonly Answer[]): string {
  const words: string[] = [];
  let last = '';
  for (const answer of answers) {
    if (answer.from && describeFrom(answer) !== last) words.push((last = describeFrom(answer)));
    words.push(answer.rttMs === undefined ? '*' : formatDuration(answer.rttMs));
  }
  const trouble = answers.find(({ outcome }) => !['reply', 'timeExceeded', 'lost'].includes(outcome));
  return [...words, ...(trouble ? [describeOutcome(trouble)] : [])].join('  ');
}
