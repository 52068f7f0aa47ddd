// Runs one scenario in its lab, and fills in its result.
import { messageOf } from '../../../node/platform/system';
import { PluginError } from '../../../node/protocols/common/loaded-plugin';
import { EnvironmentError } from '../../base/errors';
import { printableLines } from '../../base/wording';
import type { LabProvider } from '../../lab/backend';
import type { Logs } from '../../lab/lab';
import type { Sampler } from '../../recording/sampler';
import type { packReplay } from '../../report/html';
import type { ScenarioResult } from '../../report/result';
import { runSteps, type Observer } from '../../scenario/runner';
import type { RedisConnection } from '../../store/connection';
import type { Mirror } from '../../store/mirror';
import type { BackendName } from '../common/backends';
import type { RunCapture, ScenarioCapture } from './capture';
import type { LogFolders } from './log-folders';
import type { RunCaller, RunOptions } from './options';

// A result has one of these errors until its scenario ends, so that a report written before that shows no verdict.
export const NOT_RUN = 'not run';
const NOT_FINISHED = 'not finished';

/** What all the scenarios of a run use. */
export interface RunContext {
  readonly backend: BackendName;
  readonly labs: LabProvider;
  /** Requests an update of the report files. */
  readonly saveReports: () => void;
  readonly logFolders: LogFolders | undefined;
  readonly redis: RedisConnection | undefined;
  readonly capture: RunCapture | undefined;
  readonly options: RunOptions;
  readonly caller: RunCaller;
}

export async function runScenario(result: ScenarioResult, context: RunContext): Promise<void> {
  const { observer, note } = context.caller;
  const mirror = await openMirror(result, context);
  try {
    await withCapture(result, context, (capture) => runInLab(result, context, mirror, capture));
  } catch (error) {
    // The error of a plug-in fails only this scenario. The other scenarios still run.
    if (!(error instanceof PluginError)) throw error;
    const hadStarted = result.error !== NOT_RUN;
    result.error = error.message;
    if (!hadStarted) observer.end(result);
    note(printableLines(error.message));
  } finally {
    await mirror?.close();
  }
}

/** The mirror copies the nodes' samples to the user's Redis. */
async function openMirror(
  { scenario: { topology } }: ScenarioResult,
  { backend, redis, options, caller }: RunContext,
): Promise<Mirror | undefined> {
  if (redis === undefined) return undefined;
  const { Mirror } = await import('../../store/mirror.js');
  const mirror = await Mirror.open(redis, options.lab, topology, backend);
  if (mirror.lab !== (options.lab ?? topology.name))
    caller.note(`another run writes lab ${topology.name} to that Redis, so this one is ${mirror.lab} there`);
  return mirror;
}

/** Starts the scenario's capture, and closes it however `work` ends. */
async function withCapture(
  result: ScenarioResult,
  context: RunContext,
  work: (capture: ScenarioCapture | undefined) => Promise<void>,
): Promise<void> {
  const capture = context.capture?.start(result.scenario);
  try {
    await work(capture);
  } catch (error) {
    try {
      capture?.close();
    } catch (closeError) {
      // This error must not hide the error that ended the run.
      context.caller.note(messageOf(closeError));
    }
    throw error;
  }
  try {
    capture?.close();
  } catch (error) {
    [result.passed, result.error] = [false, messageOf(error)];
    throw error;
  }
}

/** Only the HTML report needs this code, so it is loaded late. */
async function loadReplayCode(): Promise<{ Sampler: typeof Sampler; packReplay: typeof packReplay }> {
  const { Sampler } = await import('../../recording/sampler.js');
  const { packReplay } = await import('../../report/html.js');
  return { Sampler, packReplay };
}

/** Opens the lab, runs the steps, and closes the lab. The result is updated after each step. */
async function runInLab(
  result: ScenarioResult,
  { labs, saveReports, logFolders, options, caller }: RunContext,
  mirror: Mirror | undefined,
  capture: ScenarioCapture | undefined,
): Promise<void> {
  const { scenario, seed } = result;
  const { observer, signal } = caller;
  const replay = options.html === undefined ? undefined : await loadReplayCode();
  /** Records the run for the replay in the HTML report. */
  let sampler: Sampler | undefined;
  const stepObserver: Observer = {
    onSession(session) {
      sampler = replay && new replay.Sampler(session);
      mirror?.follow(lab, () => session.faultController.count);
    },
    onChange: () => sampler?.expectChange(),
    onStepBegin: caller.onStepBegin,
    onStep(step) {
      result.steps.push(step);
      observer.step(step);
      sampler?.onStep(step);
    },
    onWarning(text) {
      result.warnings.push(text);
      observer.warning(text);
    },
    onSamples: mirror && ((samples) => mirror.write(samples, lab)),
  };
  const saveLogs = async (readLogs: () => Promise<Logs>): Promise<void> => {
    if (!signal.aborted) result.logs = await logFolders?.save(result, readLogs);
  };
  const errors: unknown[] = [];
  const recordError = (error: unknown): void => {
    errors.push(error);
    result.passed = false;
    result.error = errors.map(messageOf).join('\n');
  };
  const recordVerdict = (passed: boolean): void => {
    result.passed = passed && !(result.strict && result.warnings.length > 0);
    result.error = undefined;
  };
  const updateReports = async (): Promise<void> => {
    if (sampler) result.replay = replay?.packReplay(scenario, await sampler.end());
    saveReports();
  };

  const opened = await labs.open(scenario.topology, { seed, listener: capture, onFailure: saveLogs });
  const { lab, close } = opened;
  result.injector = opened.injector ?? result.injector;
  for (const warning of opened.warnings ?? []) result.warnings.push(`${scenario.file}: ${warning}`);
  observer.begin(scenario, result.backend, seed, result.speed);
  for (const warning of result.warnings) observer.warning(warning);
  caller.onLab?.(lab);
  capture?.begin(lab);
  result.error = NOT_FINISHED;
  await runSteps(scenario, lab, stepObserver).then(recordVerdict, recordError);
  await mirror?.stopFollowing();
  observer.end(result);
  await updateReports().catch(recordError);
  if (!result.passed) await saveLogs(() => lab.logs());
  await close(signal.aborted).catch(recordError);
  // If the clean-up failed too, the message has both errors.
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new EnvironmentError(result.error);
}
