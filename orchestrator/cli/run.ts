import { setImmediate } from 'node:timers/promises';
import { PluginError } from '../../node/routing/plugin/loaded';
import { messageOf } from '../../node/runtime/system';
import type { Logs } from '../backends/lab';
import { SimLab } from '../backends/sim/lab';
import { EnvironmentError, EXIT, InputError } from '../errors';

import { printable } from '../report/failure';
import { LiveReport } from '../report/live';
import type { ScenarioResult } from '../report/result';
import { warningsOf } from '../report/warnings';
import { readScenario, type Scenario } from '../scenario/load';
import { whyDockerOnly } from '../scenario/needs';
import { runSteps, type Observer, type StepResult } from '../scenario/runner';
import type { RedisConnection } from '../store/connection';
import type { Mirror } from '../store/mirror';
import { protocolOfFlag } from '../topology/protocols';
import type { Follower } from '../ui/follower';
import { chooseBackend, type Backend, type BackendOptions } from './backend';
import type { Recorder, Recording, RecordingOptions } from './capture/recording';
import { readAll } from './files';
import { checkFolder, note, noteTopology, STANDARD_OUTPUT } from './io';
import { SimProgress } from './progress';
import { checkReports, openReports, type ReportFiles, type Reports } from './reports';
import { saveLogs } from './saved-logs';
import { abortOnSignals } from './signals';

export interface RunOptions extends BackendOptions, RecordingOptions, ReportFiles {
  readonly seed?: number;
  readonly protocol?: string;
  readonly redis?: string;
  readonly logs?: string;
  readonly strict?: boolean;
}

export async function run(paths: readonly string[], options: RunOptions): Promise<number> {
  const protocol =
    options.protocol === undefined ? undefined : protocolOfFlag('--protocol', options.protocol);
  const scenarios = readAll(paths, ['scenario'], (root) => readScenario(root, protocol));
  checkOptions(options, scenarios);
  const dockerOnly = scenarios.flatMap((scenario) => whyDockerOnly(scenario) ?? []).join('\n');
  if (options.backend === 'sim' && dockerOnly) throw new InputError(dockerOnly);
  for (const { topology } of scenarios) noteTopology(topology);
  const signal = abortOnSignals();
  const files = [options.json, options.junit, options.html].flatMap((file) => file ?? []);
  const out = files.includes(STANDARD_OUTPUT) ? process.stderr : process.stdout;
  const live = new LiveReport(out);
  let recorder: Recorder | undefined;
  if (options.pcap !== undefined || options.trace || options.management) {
    const { prepareRecorder } = await import('./capture/recording.js');
    recorder = prepareRecorder(options, scenarios, files, out, signal);
  }

  // Each starts out as not run, so that the reports are whole and true wherever the run is broken off.
  const results: ScenarioResult[] = scenarios.map((scenario) => ({
    scenario,
    backend: options.backend === 'sim' ? 'sim' : 'docker',
    injector: options.injector === 'netem' ? 'netem' : 'link',
    seed: options.seed ?? scenario.seed,
    strict: options.strict ?? false,
    passed: false,
    steps: [],
    warnings: warningsOf(scenario),
    error: 'not run',
  }));
  const reports = await openReports(options, results);
  let redis: RedisConnection | undefined;
  try {
    reports.save();
    // A signal that came while the files were read has yet to be handled.
    await setImmediate();
    signal.throwIfAborted();
    const backend = await chooseBackend(options, signal);
    if (backend.name === 'sim' && dockerOnly) throw new EnvironmentError(dockerOnly);
    for (const result of results) result.backend = backend.name;
    if (options.redis)
      redis = await (await import('../store/connection.js')).RedisConnection.open(options.redis);
    const injector = await backend.prepare(scenarios.map(({ topology }) => topology));
    for (const result of results) result.injector = injector;
    try {
      for (const result of results)
        await runOne(result, { backend, live, reports, redis, recorder, options, signal });
    } catch (error) {
      // A clean-up that fails must not hide what ended the run.
      await backend.finish?.(signal.aborted).catch((second: unknown) => note(messageOf(second)));
      throw error;
    }
    await backend.finish?.(signal.aborted);
    signal.throwIfAborted();
    live.summary(results);
  } catch (error) {
    for (const result of results) if (result.error === 'not run') result.error += `: ${messageOf(error)}`;
    throw error;
  } finally {
    redis?.close();
    reports.finish();
  }
  return results.every(({ passed }) => passed) ? EXIT.passed : EXIT.failed;
}

interface Context {
  readonly backend: Backend;
  readonly live: LiveReport;
  readonly reports: Reports;
  readonly redis: RedisConnection | undefined;
  readonly recorder: Recorder | undefined;
  readonly options: RunOptions;
  readonly signal: AbortSignal;
}

async function runOne(result: ScenarioResult, context: Context): Promise<void> {
  const { backend, redis, options, signal } = context;
  signal.throwIfAborted();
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
    const hadStarted = result.error !== 'not run';
    result.error = error.message;
    if (!hadStarted) context.live.end(result);
    note(error.message.split('\n').map(printable).join('\n'));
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
  const recording = recorder?.(result.scenario);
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
  { backend, live, reports, options, signal }: Context,
  mirror: Mirror | undefined,
  recording: Recording | undefined,
): Promise<void> {
  const { scenario, seed } = result;
  const pages = options.html === undefined ? undefined : await import('../report/html.js');
  let follower: Follower | undefined;
  const progress = new SimProgress();
  const onStepBegin = (text: string, startMs: number): void => {
    live.stepBegin(text, startMs);
    progress.begin(text);
  };
  const observer: Observer = {
    onSession: (session) => (follower = pages && new pages.Follower(session)),
    onChange: () => follower?.expectChange(),
    // A trace would run into the line of a step in progress.
    onStepBegin: options.trace ? undefined : onStepBegin,
    onStep(step: StepResult) {
      result.steps.push(step);
      live.step(step);
      follower?.onStep(step);
    },
    onWarning(text: string) {
      result.warnings.push(text);
      live.warning(text);
    },
    onSamples: mirror && ((samples) => mirror.write(samples, lab)),
  };
  const save = async (logs: () => Promise<Logs>): Promise<void> => {
    if (!signal.aborted) result.logs = await saveLogs(result, logs, options.logs);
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
  result.error = undefined;
  await runSteps(scenario, lab, observer).then(
    (passed) => (result.passed = passed && !(result.strict && result.warnings.length > 0)),
    fail,
  );
  live.end(result);
  const report = async (): Promise<void> => {
    if (follower) result.replay = pages?.packReplay(scenario, await follower.end());
    reports.save();
  };
  await report().catch(fail);
  if (!result.passed) await save(() => lab.logs());
  await close(signal.aborted).catch(fail);
  // A clean-up that fails must not hide what ended the run.
  if (errors.length > 0) throw errors.length === 1 ? errors[0] : new EnvironmentError(result.error);
}

function checkOptions(options: RunOptions, scenarios: readonly Scenario[]): void {
  const { keep, backend, injector, logs } = options;
  if (injector === 'netem' && backend === 'sim')
    throw new InputError('--injector netem needs docker: the simulator has no kernel');
  if (logs !== undefined) checkFolder('--logs', logs);
  if (keep && backend === 'sim')
    throw new InputError('--keep needs docker: a simulated lab ends with its run');
  if (keep && scenarios.length > 1) throw new InputError('--keep takes one scenario');
  checkReports(
    options,
    scenarios.map(({ topology }) => topology),
  );
}
