// One run of a scenario on the simulator, for its figures and not its verdict.
import type { Samples } from '../../node/management/sample';
import { PROTOCOL } from '../../node/wire/ip';
import { SimLab } from '../backends/sim/lab';
import type { ActiveFault } from '../faults/active-faults';
import { isFault, RESTORE_STEPS } from '../faults/schema';
import { roundMs } from '../input/quantity';
import type { History } from '../recording/model';
import { Sampler } from '../recording/sampler';
import { sumCounters } from '../scenario/expectations/tally';
import type { Scenario } from '../scenario/load';
import { stepsOf } from '../scenario/runner';
import { Session } from '../scenario/session';
import { slowestEchoMs } from '../topology/timing';
import { lookUp } from '../topology/topology';
import { Meter, type Change } from './meter';

/** Once the last fault has ended, a run goes on until the tables have been right for so many echo intervals, or to the limit. */
const STEADY_ECHOES = 4;
const MAX_TAIL_ECHOES = 240;
const LOOKS_AN_ECHO = 250;

export interface Measurement {
  readonly seed: number;
  readonly durationMs: number;
  readonly changes: readonly Change[];
  readonly updates: number;
  readonly messages: number;
  readonly bytes: number;
  /** Datagrams of the scenario's flows. */
  readonly sent: number;
  readonly lost: number;
  readonly loopingMs: number;
  /** The lines of the steps that failed. */
  readonly failed: readonly number[];
}

interface MeasureOptions {
  readonly resolutionMs?: number;
  readonly signal?: AbortSignal;
  /** With it, the run is also recorded for charts. */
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
  /** The line of each fault's step, by its id. */
  const lines = new Map<number, number>();
  let currentLine = 0;
  const session = new Session(topology, lab, (text, entry) => {
    meter.begin(text, entry ? lines.get(entry.id) : currentLine);
    sampler?.expectChange();
  });
  const sampler: Sampler | undefined = onHistory && new Sampler(session);
  const meter: Meter = new Meter(lab, session, resolutionMs ?? echoMs / LOOKS_AN_ECHO);
  meter.begin('start');

  const failed: number[] = [];
  const steps = stepsOf(scenario, session, (text, _startMs, { action, line }) => {
    currentLine = line;
    sampler?.expectChange();
    if (isFault(action)) lines.set(session.faultController.lastId + 1, line);
    if (isFault(action) || ['heal', ...RESTORE_STEPS].includes(action.kind)) meter.begin(text, line);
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
    if (Math.min(echoes * echoMs, meter.rightForMs ?? 0) >= STEADY_ECHOES * echoMs) break;
  }
  meter.close();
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
  untilMs !== undefined || (fault.kind === 'flap' && fault.times !== undefined);

const total = (samples: Samples, pattern: string): number => Number(sumCounters(samples.values(), pattern));

/** Ends the flows, and waits for what is on its way: that is not lost. */
async function drainFlows(session: Session): Promise<Pick<Measurement, 'sent' | 'lost'>> {
  const { lab } = session;
  const flows = session.allFlows.filter(({ send }) => send.protocol === PROTOCOL.flow && !send.information);
  if (flows.length === 0) return { sent: 0, lost: 0 };
  for (const node of session.running(flows.map(({ send }) => send.from)))
    await lab.command(node, { kind: 'hush' });
  const tally = async (): Promise<{ sent: number; lost: number }> => {
    const samples = await session.sampleAll();
    const sinks = [...samples.values()].flatMap((sample) => sample.sinks);
    let [sent, received] = [0, 0];
    for (const { id, send } of flows) {
      sent += lookUp(samples, send.from).sources.find((each) => each.id === id)?.sent ?? 0;
      received += sinks.find((each) => each.id === id)?.received ?? 0;
    }
    return { sent, lost: Math.max(0, sent - received) };
  };
  for (let before = await tally(); ;) {
    await lab.sleepUntil(session.lostAtMs(lab.now()));
    const after = await tally();
    if (after.lost >= before.lost) return after;
    before = after;
  }
}
