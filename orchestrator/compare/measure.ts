// Runs a scenario once and measures it. A step that fails is counted, and does not stop the run.
import type { Samples } from '../../node/management/sample';
import { PROTOCOL } from '../../node/wire/ip';
import { SimLab } from '../backends/sim/lab';
import type { ActiveFault } from '../faults/active-faults';
import { isFault, kindOf } from '../faults/registry';
import { roundMs } from '../input/quantity';
import type { Lab } from '../lab/lab';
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
import { PollingWatcher } from './polling-watcher';
import type { RouteWatcher } from './route-watcher';
import { SimWatcher } from './sim-watcher';

/** After the last fault has ended, a run continues until the routes have been correct for this many echo intervals. */
const STABLE_ECHOES = 4;
/** If the routes do not converge, the run ends after this many echo intervals. */
const MAX_TAIL_ECHOES = 240;
/** These set the default resolution of the measured times. A check of real routers takes processor time from them. */
const SAMPLES_PER_ECHO = 250;
const SAMPLES_PER_HELLO = 50;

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
  /** A lab that has just started with this seed. The default is a new simulation. */
  readonly lab?: Lab;
  /** If this is given, the run is also recorded for the charts, and it receives the recording. */
  readonly onHistory?: (history: History) => void;
}

export async function measure(
  scenario: Scenario,
  seed: number,
  { resolutionMs, onHistory, lab = new SimLab(scenario.topology, seed) }: MeasureOptions = {},
): Promise<Measurement> {
  const { topology } = scenario;
  const echoMs = slowestEchoMs(topology);
  /** The line of the step that injected each fault, by the fault's id. */
  const lines = new Map<number, number>();
  let currentLine = 0;
  const session = new Session(topology, lab, (text, entry) => {
    beginChange(text, entry ? lines.get(entry.id) : currentLine);
    sampler?.expectChange();
  });
  const sampler: Sampler | undefined = onHistory && new Sampler(session);
  const meter = new ConvergenceMeter();
  const onCheck = meter.record.bind(meter);
  const watcher: RouteWatcher =
    lab instanceof SimLab
      ? new SimWatcher(lab, session, { onCheck, resolutionMs: resolutionMs ?? echoMs / SAMPLES_PER_ECHO })
      : new PollingWatcher(session, { onCheck, resolutionMs: resolutionMs ?? echoMs / SAMPLES_PER_HELLO });
  const beginChange = (text: string, line?: number): void => {
    watcher.beforeChange();
    meter.beginChange(lab.now(), text, line);
  };
  beginChange('start');

  const failed: number[] = [];
  const steps = runEachStep(scenario, session, (text, _startMs, { action, line }) => {
    currentLine = line;
    sampler?.expectChange();
    if (isFault(action)) lines.set(session.faultController.lastId + 1, line);
    if (stepKindOf(action).changes === 'faults') beginChange(text, line);
  });
  try {
    for await (const step of steps) {
      if (!step.passed) failed.push(step.line);
      sampler?.onStep(step);
    }
    await runUntilStable(session, meter, echoMs);
  } finally {
    await watcher.end();
  }
  meter.endChanges();
  if (sampler) onHistory?.(await sampler.end());

  const samples = await session.sampleAllOnTime();
  const figures = {
    seed,
    durationMs: roundMs(lab.now()),
    changes: meter.changes.map((change) => ({
      ...change,
      convergeMs: change.convergeMs && roundMs(change.convergeMs),
    })),
    updates: total(samples, 'neighbor.*.updatesSent') + total(samples, 'routingUpdates'),
    messages: total(samples, 'routingMessages'),
    bytes: total(samples, 'routingBytes'),
    loopingMs: roundMs(meter.loopingMs),
  };
  return { ...figures, ...(await drainFlows(session)), failed };
}

/** Waits for the end of every fault that ends by itself, and then for the routes to stay correct. */
async function runUntilStable(
  { lab, faultController }: Session,
  meter: ConvergenceMeter,
  echoMs: number,
): Promise<void> {
  while (faultController.snapshot.entries.some(endsByItself))
    await faultController.waitUntil(faultController.nextDueMs);
  const lastStepMs = lab.now();
  for (let echoes = 1; echoes <= MAX_TAIL_ECHOES; echoes++) {
    await faultController.waitUntil(lastStepMs + echoes * echoMs);
    const convergedForMs = lab.now() - (meter.convergedSinceMs ?? Infinity);
    if (Math.min(echoes * echoMs, convergedForMs) >= STABLE_ECHOES * echoMs) break;
  }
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
