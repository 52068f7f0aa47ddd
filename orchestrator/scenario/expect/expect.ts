import { formatDuration } from '../../input/quantity';
import { matches } from '../../input/words';
import { slowestEchoMs } from '../../topology/timing';
import { lookUp } from '../../topology/topology';
import { describeWanted } from '../describe';
import type { Expectation, StepEntry } from '../schema';
import type { Session } from '../session';
import { judgeAdapted } from './adapted';
import { judgeConserved } from './conserved';
import { judgeConverged } from './converged';
import { judgeDelivered } from './delivered';
import { judgeExamine } from './examine';
import { judgeFlow } from './flow';
import { judgeTables, type Judge } from './glance';
import { judgeNoLoops } from './loops';
import { judgePing } from './ping';
import { judgeTally, judgeNeighbor, judgeRoute } from './tables';
import { judgeTrace } from './trace';
import { notRunning, type Verdict } from './verdict';

/** The defaults, in echo intervals. */
const WITHIN_ECHOES = 40;
const NO_LOOPS_ECHOES = 8;

export interface Judgement extends Verdict {
  /** What had to be so, in words. */
  readonly expected: string;
}

/** Looks until the expectation is true (`within`) or false (`holds`), or its time is up. */
export async function expect(
  expectation: Expectation,
  { withinMs, holdsMs, staysMs }: Pick<StepEntry, 'withinMs' | 'holdsMs' | 'staysMs'>,
  session: Session,
): Promise<Judgement> {
  if (expectation.kind === 'finished')
    return lookUp(session.jobs, expectation.job).judge(session, session.lab.now() + (withinMs ?? Infinity));
  const echoMs = slowestEchoMs(session.topology);
  const wanted = describeWanted(expectation);
  if (expectation.kind === 'flow') {
    const verdict = await judgeFlow(expectation, session, { withinMs, defaultMs: WITHIN_ECHOES * echoMs });
    return { ...verdict, expected: wanted };
  }
  if (staysMs !== undefined) {
    const spanMs = withinMs ?? WITHIN_ECHOES * echoMs;
    const verdict = await lookUntilSteady(expectation, session, spanMs, staysMs);
    const times = `within ${formatDuration(spanMs)} and then for ${formatDuration(staysMs)}`;
    return { ...verdict, expected: `${wanted}, ${times}` };
  }
  const holds = holdsMs !== undefined || (withinMs === undefined && expectation.kind === 'noLoops');
  const spanMs = holdsMs ?? withinMs ?? (holds ? NO_LOOPS_ECHOES : WITHIN_ECHOES) * echoMs;
  const endMs = session.lab.now() + spanMs;
  const verdict = await session.watch(endMs, async (last) => {
    const verdict = await look(expectation, session);
    // A trace or a series of pings takes time. One that is under way is finished, but none starts after the end.
    const over =
      last || (['ping', 'trace', 'delivered'].includes(expectation.kind) && session.lab.now() >= endMs);
    return over || verdict.passed !== holds ? verdict : undefined;
  });
  return { ...verdict, expected: `${wanted}, ${holds ? 'throughout' : 'within'} ${formatDuration(spanMs)}` };
}

const judgeLoops: Judge = ({ nets }, _damage, samples) => judgeNoLoops(nets.keys(), samples);

type Watched = Exclude<Expectation, { kind: 'flow' | 'finished' }>;

/** A look that is false starts the count afresh, for as long as `withinMs` lasts. */
function lookUntilSteady(
  expectation: Watched,
  session: Session,
  withinMs: number,
  staysMs: number,
): Promise<Verdict> {
  const { lab } = session;
  const endMs = lab.now() + withinMs;
  let trueMs: number | undefined;
  let wrong: Verdict | undefined;
  return session.watch(Infinity, async () => {
    const startMs = lab.now();
    const verdict = await look(expectation, session);
    if (!verdict.passed) [trueMs, wrong] = [undefined, verdict];
    else if (startMs <= endMs || !wrong) trueMs ??= startMs;
    if (trueMs === undefined) return startMs >= endMs ? wrong : undefined;
    return startMs - trueMs >= staysMs ? verdict : undefined;
  });
}

async function look(expectation: Watched, session: Session): Promise<Verdict> {
  const { topology, faults, lab } = session;
  switch (expectation.kind) {
    case 'converged':
      return judgeTables(expectation.excuse ? judgeAdapted : judgeConverged, session);
    case 'delivered':
      return judgeDelivered(session);
    case 'conserved':
      return judgeConserved(await session.sampleAll());
    case 'noLoops':
      return judgeTables(judgeLoops, session);
    case 'route':
    case 'unreachable':
    case 'neighbor': {
      const { from } = expectation;
      if (!faults.isRunning(from)) return notRunning(from);
      const sample = lookUp(await lab.sample([from]), from);
      return expectation.kind === 'neighbor'
        ? judgeNeighbor(expectation, lookUp(topology.gateways, from), sample)
        : judgeRoute(expectation, sample);
    }
    case 'ping':
      return judgePing(expectation, session);
    case 'trace':
      return judgeTrace(expectation, session);
    case 'examine':
      return judgeExamine(expectation, session);
    case 'counter':
    case 'trap':
    case 'icmp': {
      const { since } = expectation;
      const node = expectation.kind === 'icmp' ? expectation.at : expectation.node;
      const samples = await lab.sample([...topology.nodes.keys()].filter((name) => matches(node, name)));
      return judgeTally(expectation, samples, since === undefined ? undefined : lookUp(session.marks, since));
    }
  }
}
