// Runs one scenario of `run` in its lab, and fills in its result.
import { messageOf } from '../../node/platform/system';
import { PluginError } from '../../node/protocols/common/loaded-plugin';
import { SimLab } from '../backends/sim/lab';
import { EnvironmentError } from '../base/errors';
import { printableLines } from '../base/wording';
import type { Logs } from '../lab/lab';
import type { Sampler } from '../recording/sampler';
import type { LiveReport } from '../report/live';
import type { ScenarioResult } from '../report/result';
import { runSteps, type Observer, type StepResult } from '../scenario/runner';
import type { RedisConnection } from '../store/connection';
import type { Mirror } from '../store/mirror';
import type { Backend } from './backend';
import type { Recorder, Recording } from './capture/recording';
import { note } from './io';
import { SimProgress } from './progress';
import type { RunOptions } from './run';
import type { LogFolders } from './saved-logs';

/** A result's error before its scenario starts, and while it runs: a report written then must not show a verdict. */
export const NOT_RUN = 'not run';
const NOT_FINISHED = 'not finished';

interface Context {
  readonly backend: Backend;
  readonly live: LiveReport;
  /** Asks for the report files to be brought up to date. */
  readonly saveReports: () => void;
  readonly logFolders: LogFolders;
  readonly redis: RedisConnection | undefined;
  readonly recorder: Recorder | undefined;
  readonly options: RunOptions;
  readonly signal: AbortSignal;
}

export async function runScenario(result: ScenarioResult, context: Context): Promise<void> {
  const { backend, redis, options } = context;
  const { topology } = result.scenario;
  const mirror =
    redis &&
    (await (await import('../store/mirror.js')).Mirror.open(redis, options.lab, topology, backend.name));
  if (mirror && mirror.lab !== (options.lab ?? topology.name)) {
    note(`another run writes lab ${topology.name} to that Redis, so this one is ${mirror.lab} there`);
  }
  try {
    await record(result, context.recorder, (recording) => runInLab(result, context, mirror, recording));
  } catch (error) {
    // It fails this scenario, and the others are still run.
    if (!(error instanceof PluginError)) throw error;
    const hadStarted = result.error !== NOT_RUN;
    result.error = error.message;
    if (!hadStarted) context.live.end(result);
    note(printableLines(error.message));
  } finally {
    await mirror?.close();
  }
}

/** Finishes the scenario's captures, however it ends. */
async function record(
  result: ScenarioResult,
  recorder: Recorder | undefined,
  work: (recording: Recording | undefined) => Promise<void>,
): Promise<void> {
  const recording = recorder?.record(result.scenario);
  try {
    await work(recording);
  } catch (error) {
    try {
      recording?.close();
    } catch (second) {
      // It must not hide what ended the run.
      note(messageOf(second));
    }
    throw error;
  }
  try {
    recording?.close();
  } catch (error) {
    [result.passed, result.error] = [false, messageOf(error)];
    throw error;
  }
}

/** Fills in the result as the scenario goes. */
async function runInLab(
  result: ScenarioResult,
  { backend, live, saveReports, logFolders, options, signal }: Context,
  mirror: Mirror | undefined,
  recording: Recording | undefined,
): Promise<void> {
  const { scenario, seed } = result;
  const pages = options.html === undefined ? undefined : await import('../report/html.js');
  let sampler: Sampler | undefined;
  const progress = new SimProgress();
  const onStepBegin = (text: string, startMs: number): void => {
    live.stepBegin(text, startMs);
    progress.begin(text);
  };
  const observer: Observer = {
    onSession: (session) => (sampler = pages && new pages.Sampler(session)),
    onChange: () => sampler?.expectChange(),
    // A trace would run into the line of a step in progress.
    onStepBegin: options.trace ? undefined : onStepBegin,
    onStep(step: StepResult) {
      result.steps.push(step);
      live.step(step);
      sampler?.onStep(step);
    },
    onWarning(text: string) {
      result.warnings.push(text);
      live.warning(text);
    },
    onSamples: mirror && ((samples) => mirror.write(samples, lab)),
  };
  const save = async (logs: () => Promise<Logs>): Promise<void> => {
    if (!signal.aborted) result.logs = await logFolders.save(result, logs);
  };
  const { lab, close } = await backend.open(scenario.topology, seed, save, recording);
  live.begin(scenario, backend.name, seed);
  for (const warning of result.warnings) live.warning(warning);
  if (lab instanceof SimLab && !options.trace) progress.watch(lab);
  recording?.begin(lab);
  const errors: unknown[] = [];
  const fail = (error: unknown): void => {
    errors.push(error);
    result.passed = false;
    result.error = errors.map(messageOf).join('\n');
  };
  const conclude = (passed: boolean): void => {
    result.passed = passed && !(result.strict && result.warnings.length > 0);
    result.error = undefined;
  };
  result.error = NOT_FINISHED;
  await runSteps(scenario, lab, observer).then(conclude, fail);
  live.end(result);
  const report = async (): Promise<void> => {
    if (sampler) result.replay = pages?.packReplay(scenario, await sampler.end());
    saveReports();
  };
  await report().catch(fail);
  if (!result.passed) await save(() => lab.logs());
  await close(signal.aborted).catch(fail);
  // A clean-up that fails must not hide what ended the run.
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new EnvironmentError(result.error);
}
