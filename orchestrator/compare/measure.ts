// Runs a scenario once on the simulator and measures it. A step that fails is counted, and does not stop the run.
import type { Samples } from '../../node/management/sample';
import { PROTOCOL } from '../../node/wire/ip';
import { SimLab } from '../backends/sim/lab';
import type { ActiveFault } from '../faults/active-faults';
import { isFault, kindOf } from '../faults/registry';
import { roundMs } from '../input/quantity';
import type { History } from '../recording/model';
import { Sampler } from '../recording/sampler';
import { Session } from '../scenario/common/session';
import { sumCounters } from '../scenario/judging/counters';
import type { Scenario } from '../scenario/load';
import { runEachStep } from '../scenario/runner';
import { stepKindOf } from '../scenario/steps';
import { lookUp } from '../topology/common/topology';
import { slowestEchoMs } from '../topology/timing';
import { ConvergenceMeter, type Change } from './convergence-meter';

/** After the last fault has ended, a run continues until the routes have been correct for this many echo intervals. */
const STABLE_ECHOES = 4;
/** If the routes do not converge, the run ends after this many echo intervals. */
const MAX_TAIL_ECHOES = 240;
/** Sets the default resolution of the measured times. */
const SAMPLES_PER_ECHO = 250;

export interface Measurement {
  readonly seed: number;
  readonly durationMs: number;
  readonly changes: readonly Change[];
  readonly updates: number;
  readonly messages: number;
  readonly bytes: number;
  /** `sent` and `lost` count the datagrams of the scenario's flows. */
  readonly sent: number;
  readonly lost: number;
  readonly loopingMs: number;
  /** The lines of the steps that failed. */
  readonly failed: readonly number[];
}

interface MeasureOptions {
  readonly resolutionMs?: number;
  readonly signal?: AbortSignal;
  /** If this is given, the run is also recorded for the charts, and it receives the recording. */
  readonly onHistory?: (history: History) => void;
}

export async function measure(
  scenario: Scenario,
  seed: number,
  { resolutionMs, signal, onHistory }: MeasureOptions = {},
): Promise<Measurement> {
  const { topology } = scenario;
  const echoMs = slowestEchoMs(topology);
  const lab = new SimLab(topology, seed, signal);
  /** The line of the step that injected each fault, by the fault's id. */
  const lines = new Map<number, number>();
  let currentLine = 0;
  const session = new Session(topology, lab, (text, entry) => {
    meter.beginChange(text, entry ? lines.get(entry.id) : currentLine);
    sampler?.expectChange();
  });
  const sampler: Sampler | undefined = onHistory && new Sampler(session);
  const meter: ConvergenceMeter = new ConvergenceMeter(
    lab,
    session,
    resolutionMs ?? echoMs / SAMPLES_PER_ECHO,
  );
  meter.beginChange('start');

  const failed: number[] = [];
  const steps = runEachStep(scenario, session, (text, _startMs, { action, line }) => {
    currentLine = line;
    sampler?.expectChange();
    if (isFault(action)) lines.set(session.faultController.lastId + 1, line);
    if (stepKindOf(action).changes === 'faults') meter.beginChange(text, line);
  });
  for await (const step of steps) {
    if (!step.passed) failed.push(step.line);
    sampler?.onStep(step);
  }
  while (session.faultController.snapshot.entries.some(endsByItself))
    await session.faultController.waitUntil(session.faultController.nextDueMs);
  const lastStepMs = lab.now();
  for (let echoes = 1; echoes <= MAX_TAIL_ECHOES; echoes++) {
    await session.faultController.waitUntil(lastStepMs + echoes * echoMs);
    if (Math.min(echoes * echoMs, meter.convergedForMs ?? 0) >= STABLE_ECHOES * echoMs) break;
  }
  meter.endChanges();
  lab.onActivity = undefined;
  if (sampler) onHistory?.(await sampler.end());

  const samples = await session.sampleAll();
  const figures = {
    seed,
    durationMs: roundMs(lab.now()),
    changes: meter.changes.map((change) => ({
      ...change,
      convergeMs: change.convergeMs && roundMs(change.convergeMs),
    })),
    updates: total(samples, 'neighbor.*.updatesSent'),
    messages: total(samples, 'routingMessages'),
    bytes: total(samples, 'routingBytes'),
    loopingMs: roundMs(meter.loopingMs),
  };
  return { ...figures, ...(await drainFlows(session)), failed };
}

const endsByItself = ({ fault, untilMs }: ActiveFault): boolean =>
  untilMs !== undefined || kindOf(fault).cycle?.(fault).times !== undefined;

const total = (samples: Samples, pattern: string): number => Number(sumCounters(samples.values(), pattern));

/**
 * Stops the flows and counts their datagrams. It waits for the datagrams in transit, so that they do not count as
 * lost.
 */
async function drainFlows(session: Session): Promise<Pick<Measurement, 'sent' | 'lost'>> {
  const { lab } = session;
  const flows = session.allFlows.filter(({ send }) => send.protocol === PROTOCOL.flow && !send.information);
  if (flows.length === 0) return { sent: 0, lost: 0 };
  for (const node of session.running(flows.map(({ send }) => send.from)))
    await lab.command(node, { kind: 'hush' });
  const countDatagrams = async (): Promise<{ sent: number; lost: number }> => {
    const samples = await session.sampleAll();
    const sinks = [...samples.values()].flatMap((sample) => sample.sinks);
    let [sent, received] = [0, 0];
    for (const { id, send } of flows) {
      sent += lookUp(samples, send.from).sources.find((each) => each.id === id)?.sent ?? 0;
      received += sinks.find((each) => each.id === id)?.received ?? 0;
    }
    return { sent, lost: Math.max(0, sent - received) };
  };
  for (let before = await countDatagrams(); ;) {
    await lab.sleepUntil(session.lostAtMs(lab.now()));
    const after = await countDatagrams();
    if (after.lost >= before.lost) return after;
    before = after;
  }
}
