import type { LoggedEvent, Samples } from '../../node/management/sample';
import { isFault } from '../faults/schema';
import { roundMs } from '../input/quantity';
import type { Lab } from '../lab/lab';
import { depositTimers, XnetClient } from '../management/xnet';
import { describeAction } from './describe';
import { exec } from './exec';
import { expect } from './expectations/expect';
import { notRunning, type Judgement } from './expectations/verdict';
import type { Scenario, Step } from './load';
import { describeWarning, judgeBackground, programWarnings } from './review';
import { Session } from './session';

/** How many events a failure shows. */
const LAST_EVENTS = 12;

export interface StepResult extends Partial<Judgement> {
  readonly line: number;
  readonly text: string;
  readonly passed: boolean;
  readonly startMs: number;
  readonly tookMs: number;
  /** Of a step that failed: what happened last, in scenario time. */
  readonly events?: readonly LoggedEvent[];
}

export interface Observer {
  /** Called before the first step. */
  onSession?(session: Session): void;
  /** Called just before a step, or the passing of time, does something to the lab. */
  onChange?(): void;
  onStepBegin?(text: string, startMs: number): void;
  onStep(result: StepResult): void;
  /** Called with every node's sample after each step. */
  onSamples?(samples: Samples): Promise<void>;
  /** Told of something that does not fail the scenario, but makes its pass worth less. */
  onWarning?(text: string): void;
}

/** Runs the steps until one fails; true if none did. */
export async function runSteps(scenario: Scenario, lab: Lab, observer: Observer): Promise<boolean> {
  const log: LoggedEvent[] = [];
  const note = (text: string): void => {
    if (log.push({ atMs: lab.now(), text }) > LAST_EVENTS) log.shift();
    observer.onChange?.();
  };
  const session = new Session(scenario.topology, lab, note);
  observer.onSession?.(session);
  const { file } = scenario;
  const warnOf = (result: StepResult): void => {
    if (result.warning !== undefined)
      observer.onWarning?.(`${file}:${result.line}: ${describeWarning(result)}`);
  };
  const report = async (result: StepResult): Promise<void> => {
    observer.onStep(result.passed ? result : { ...result, events: await lastEvents(session, log) });
    warnOf(result);
  };
  const finish = async (passed: boolean): Promise<boolean> => {
    for (const warning of await programWarnings(session)) observer.onWarning?.(`${file}: ${warning}`);
    return passed;
  };
  for await (const result of stepsOf(scenario, session, (text, startMs, { action }) => {
    observer.onStepBegin?.(text, startMs);
    if (action.kind !== 'expect' && action.kind !== 'wait') note(text);
  })) {
    await report(result);
    if (observer.onSamples) await observer.onSamples(await session.sampleAll());
    if (!result.passed) return finish(false);
  }
  // Throws if a node has died unasked, or has stalled, which no step may have noticed.
  const samples = await session.sampleAllOnTime();
  await observer.onSamples?.(samples);
  const background = await judgeBackground(session);
  for (const result of background) {
    if (result.passed) warnOf(result);
    else await report(result);
  }
  return finish(background.every(({ passed }) => passed));
}

/** Performs each step in turn, whatever became of the last. */
export async function* stepsOf(
  { steps }: Scenario,
  session: Session,
  onBegin: (text: string, startMs: number, step: Step) => void,
): AsyncGenerator<StepResult> {
  const { lab } = session;
  const marked = new Set(
    steps.map(({ action }) =>
      action.kind === 'expect' && 'since' in action.expectation ? action.expectation.since : undefined,
    ),
  );
  for (const step of steps) {
    await session.faultController.waitUntil(lab.now());
    if (step.name !== undefined && marked.has(step.name))
      session.marks.set(step.name, await session.sampleAll());
    const text = describeAction(step.action);
    const startMs = (session.stepMs = lab.now());
    onBegin(text, startMs, step);
    const judgement = await perform(step, session).finally(() => {
      if (!isFault(step.action)) session.faultMs = undefined;
    });
    session.delays.throwIfDecisive();
    if (judgement) session.judgedMs = lab.now();
    const times = { startMs: roundMs(startMs), tookMs: roundMs(lab.now() - startMs) };
    yield { line: step.line, text, passed: judgement?.passed ?? true, ...times, ...judgement };
  }
}

async function perform(step: Step, session: Session): Promise<Judgement | void> {
  const { action, name } = step;
  if (isFault(action)) {
    const entry = await session.faultController.inject(action, name, step.forMs);
    session.faultMs = entry && session.faultController.injectedMs;
    return;
  }
  switch (action.kind) {
    case 'wait':
      return session.faultController.waitUntil(session.lab.now() + action.ms);
    case 'resume':
    case 'start':
    case 'restart':
      return session.faultController.restoreNodes(action.kind, action.nodes);
    case 'heal':
      return session.faultController.heal(action.fault);
    case 'send':
      if (session.faults.isRunning(action.from)) return session.send(action, name);
      return { ...notRunning(action.from), expected: `${action.from} is running` };
    case 'exec':
      return exec(action, step, session);
    case 'deposit':
      if (!session.faults.isRunning(action.node))
        return { ...notRunning(action.node), expected: `${action.node} is running` };
      await depositTimers(new XnetClient(session.lab, action.node), action);
      return session.delays.detection.deposit(action.node, action);
    case 'expect':
      return expect(action.expectation, step, session);
  }
}

async function lastEvents(session: Session, own: readonly LoggedEvent[]): Promise<LoggedEvent[]> {
  const ofNodes = [...(await session.sampleAll())].flatMap(([node, { events }]) =>
    events.map(({ atMs, text }) => ({ atMs: session.lab.timeOf(atMs), text: `${node}: ${text}` })),
  );
  return [...own, ...ofNodes]
    .sort((a, b) => a.atMs - b.atMs)
    .slice(-LAST_EVENTS)
    .map(({ atMs, text }) => ({ atMs: roundMs(atMs), text }));
}
