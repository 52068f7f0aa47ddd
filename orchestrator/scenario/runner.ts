// Runs the steps of a scenario on a lab.
import type { LoggedEvent, Samples } from '../../node/management/sample';
import { isFault, kindOf } from '../faults/registry';
import { roundMs } from '../input/quantity';
import type { Lab } from '../lab/lab';
import { describeStartUp, toFailedVerdict } from '../lab/not-ready';
import { rethrowForLab } from '../lab/slow-machine';
import { Session } from './common/session';
import { describeWarning, START_UP_LINE, type StepResult } from './common/verdict';
import { judgeBackground, programWarnings } from './final-checks';
import type { Scenario, Step } from './load';
import { describeAction, stepKindOf, type Action } from './steps';
import { withLastLines } from './with-last-lines';

/** How many events are shown with a failed step. */
const LAST_EVENTS = 12;

export interface Observer {
  /** Called before the first step. */
  onSession?(session: Session): void;
  /** Called just before a step or a timed fault changes something in the lab. */
  onChange?(): void;
  onStepBegin?(text: string, startMs: number): void;
  onStep(result: StepResult): void;
  /** Called after each step, with a sample of every node. */
  onSamples?(samples: Samples): Promise<void>;
  /** Called for something that does not fail the scenario, but means that a pass proves less. */
  onWarning?(text: string): void;
}

type OnStepBegin = (text: string, startMs: number, step: Step) => void;

/** Runs the steps until one fails. Returns true if none failed. */
export const runSteps = (scenario: Scenario, lab: Lab, observer: Observer): Promise<boolean> =>
  runUntilFailure(scenario, lab, observer).catch((error: unknown) => rethrowForLab(lab, error));

async function runUntilFailure(scenario: Scenario, lab: Lab, observer: Observer): Promise<boolean> {
  const changes: LoggedEvent[] = [];
  const logChange = (text: string): void => {
    if (changes.push({ atMs: lab.now(), text }) > LAST_EVENTS) changes.shift();
    observer.onChange?.();
  };
  const session = new Session(scenario.topology, lab, logChange);
  observer.onSession?.(session);
  const { file } = scenario;
  const reportWarning = (result: StepResult): void => {
    if (result.warning !== undefined)
      observer.onWarning?.(`${file}:${result.line}: ${describeWarning(result)}`);
  };
  const report = async (result: StepResult): Promise<void> => {
    observer.onStep(result.passed ? result : { ...result, events: await lastEvents(session, changes) });
    reportWarning(result);
  };
  const finish = async (passed: boolean): Promise<boolean> => {
    for (const warning of await programWarnings(session)) observer.onWarning?.(`${file}: ${warning}`);
    return passed;
  };
  const onBegin: OnStepBegin = (text, startMs, { action }) => {
    observer.onStepBegin?.(text, startMs);
    if (stepKindOf(action).changes !== 'nothing') logChange(text);
  };
  if (lab.notReady) {
    const { host } = lab.notReady;
    const result = {
      line: START_UP_LINE,
      text: describeStartUp(host),
      startMs: 0,
      tookMs: 0,
      ...toFailedVerdict(lab.notReady),
    };
    await report(await withLastLines(result, { node: host }, session));
    return false;
  }
  for await (const result of runEachStep(scenario, session, onBegin)) {
    await report(result);
    if (observer.onSamples) await observer.onSamples(await session.sampleAll());
    if (!result.passed) return finish(false);
  }
  // This throws if a node has crashed or stalled, which the steps may not have noticed.
  const samples = await session.sampleAllOnTime();
  await observer.onSamples?.(samples);
  const background = await judgeBackground(session);
  for (const result of background) {
    if (result.passed) reportWarning(result);
    else await report(result);
  }
  return finish(background.every(({ passed }) => passed));
}

/** Runs the steps in order and yields each result. It goes on after a failed step, unless the caller stops. */
export async function* runEachStep(
  { steps }: Pick<Scenario, 'steps'>,
  session: Session,
  onBegin?: OnStepBegin,
): AsyncGenerator<StepResult> {
  const countedSince = new Set(steps.map(({ action }) => stepKindOf(action).countsSince?.(action)));
  for (const step of steps) yield await runStep(step, session, onBegin, countedSince.has(step.name));
}

/**
 * Runs one step. If the step has a name, the counters are first saved for a later `since`. That costs a sample of every node,
 * so a caller that knows that no step will need them passes false as `savesCounters`.
 */
export async function runStep(
  step: Step,
  session: Session,
  onBegin?: OnStepBegin,
  savesCounters = true,
): Promise<StepResult> {
  const { lab } = session;
  const { action, name, line } = step;
  // This applies any timed fault that is already due.
  await session.faultController.waitUntil(lab.now());
  if (name !== undefined && savesCounters) session.baselines.set(name, await session.sampleAll());
  const text = describeAction(action);
  const startMs = (session.stepStartMs = lab.now());
  onBegin?.(text, startMs, step);
  const verdict = await stepKindOf(action)
    .run(action, session, { ...step, text })
    .finally(() => {
      // Only the step that directly follows a fault counts its time from that fault.
      if (!isFault(action)) session.faultMs = undefined;
    });
  session.delays.throwIfRunIsInvalid();
  if (verdict) session.delays.throwIfProgramsWereSilent(!verdict.passed);
  if (verdict?.passed === false) session.pace.throwIfStepsWereLate();
  if (verdict) session.lastVerdictMs = lab.now();
  recordPace(session, action, text);
  const times = { startMs: roundMs(startMs), tookMs: roundMs(lab.now() - startMs) };
  const result = { line, text, passed: verdict?.passed ?? true, ...times, ...verdict };
  return result.passed ? result : await withLastLines(result, action, session);
}

function recordPace(
  { pace, faultController, faultMs, stepStartMs }: Session,
  action: Action,
  text: string,
): void {
  if (action.kind === 'wait') pace.onWait(stepStartMs, action.ms);
  else if (action.kind === 'heal') pace.onHeal(faultController.changedMs);
  else if (isFault(action) && faultMs !== undefined)
    pace.onFault({ text, kind: action.kind, degradesOnly: kindOf(action).degradesOnly, atMs: faultMs });
  else pace.onOtherStep();
}

/** Merges the scenario's own changes with the events that the nodes have logged, and returns the latest. */
async function lastEvents(session: Session, changes: readonly LoggedEvent[]): Promise<LoggedEvent[]> {
  const nodeEvents = [...(await session.sampleAll())].flatMap(([node, { events }]) =>
    events.map(({ atMs, text }) => ({ atMs: session.lab.timeOf(atMs), text: `${node}: ${text}` })),
  );
  return [...changes, ...nodeEvents]
    .sort((a, b) => a.atMs - b.atMs)
    .slice(-LAST_EVENTS)
    .map(({ atMs, text }) => ({ atMs: roundMs(atMs), text }));
}
