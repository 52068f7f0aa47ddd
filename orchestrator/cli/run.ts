// `catenet run`: reads the scenarios, runs each in turn, and writes the reports however that ends.
import { messageOf } from '../../node/platform/system';
import { EnvironmentError, EXIT, InputError } from '../base/errors';
import { LiveReport } from '../report/live';
import type { ScenarioResult } from '../report/result';
import { warningsOf } from '../report/warnings';
import { readScenario, type Scenario } from '../scenario/load';
import { whyDockerOnly } from '../scenario/needs';
import type { RedisConnection } from '../store/connection';
import { protocolOfFlag } from '../topology/protocols';
import { pluginFiles } from '../topology/topology';
import { chooseBackend, type BackendOptions } from './backend';
import type { Recorder, RecordingOptions } from './capture/recording';
import { readAll } from './files';
import { checkFolder, note, noteTopology, STANDARD_OUTPUT } from './io';
import { ReportFiles, type ReportNames } from './report-files';
import { NOT_RUN, runScenario } from './run-scenario';
import { LogFolders } from './saved-logs';
import { abortOnSignals, throwIfInterrupted } from './signals';
import { Throttle } from './throttle';

export interface RunOptions extends BackendOptions, RecordingOptions, ReportNames {
  readonly seed?: number;
  readonly protocol?: string;
  readonly redis?: string;
  readonly logs?: string;
  readonly strict?: boolean;
}

export async function run(paths: readonly string[], options: RunOptions): Promise<number> {
  const reports = await ReportFiles.open(options, paths);
  reports.begin();
  let results: ScenarioResult[];
  try {
    results = readScenarios(paths, options, reports).map((scenario) => notRun(scenario, options));
  } catch (error) {
    reports.fail(error);
    throw error;
  }
  try {
    await runAll(results, options, reports);
  } catch (error) {
    finishAfterError(results, reports, messageOf(error));
    throw error;
  }
  reports.finish(results);
  return results.every(({ passed }) => passed) ? EXIT.passed : EXIT.failed;
}

function readScenarios(paths: readonly string[], options: RunOptions, reports: ReportFiles): Scenario[] {
  const { keep, backend, injector, logs } = options;
  const protocol =
    options.protocol === undefined ? undefined : protocolOfFlag('--protocol', options.protocol);
  const scenarios = readAll(paths, ['scenario'], (root) => readScenario(root, protocol), note);
  reports.spare(scenarios.flatMap(({ topology }) => pluginFiles(topology)));
  reports.check();
  if (injector === 'netem' && backend === 'sim')
    throw new InputError('--injector netem needs docker: the simulator has no kernel');
  if (logs !== undefined) checkFolder('--logs', logs);
  if (keep && backend === 'sim')
    throw new InputError('--keep needs docker: a simulated lab ends with its run');
  if (keep && scenarios.length > 1) throw new InputError('--keep takes one scenario');
  const dockerOnly = backend === 'sim' && whyDockerIsNeeded(scenarios);
  if (dockerOnly) throw new InputError(dockerOnly);
  for (const { topology } of scenarios) noteTopology(topology);
  return scenarios;
}

/** Empty if the simulator can run them all. */
const whyDockerIsNeeded = (scenarios: readonly Scenario[]): string =>
  scenarios.flatMap((scenario) => whyDockerOnly(scenario) ?? []).join('\n');

/** Each result starts out so, and the reports are whole and true wherever the run is broken off. */
const notRun = (scenario: Scenario, options: RunOptions): ScenarioResult => ({
  scenario,
  backend: options.backend === 'sim' ? 'sim' : 'docker',
  injector: options.injector === 'netem' ? 'netem' : 'link',
  seed: options.seed ?? scenario.seed,
  strict: options.strict ?? false,
  passed: false,
  steps: [],
  warnings: warningsOf(scenario),
  error: NOT_RUN,
});

async function runAll(
  results: readonly ScenarioResult[],
  options: RunOptions,
  reports: ReportFiles,
): Promise<void> {
  const scenarios = results.map(({ scenario }) => scenario);
  const signal = abortOnSignals();
  const out = reports.names.includes(STANDARD_OUTPUT) ? process.stderr : process.stdout;
  const live = new LiveReport(out);
  const logFolders = new LogFolders(options.logs);
  const saving = new Throttle(() => reports.save(results));
  let recorder: Recorder | undefined;
  let redis: RedisConnection | undefined;
  try {
    if (options.pcap !== undefined || options.trace || options.management) {
      const { prepareRecorder } = await import('./capture/recording.js');
      recorder = prepareRecorder(options, scenarios, reports.names, out, signal);
    }
    reports.save(results);
    await throwIfInterrupted(signal);
    const backend = await chooseBackend(options, signal);
    const dockerOnly = backend.name === 'sim' && whyDockerIsNeeded(scenarios);
    if (dockerOnly) throw new EnvironmentError(dockerOnly);
    for (const result of results) result.backend = backend.name;
    if (options.redis)
      redis = await (await import('../store/connection.js')).RedisConnection.open(options.redis);
    const injector = await backend.prepare(scenarios.map(({ topology }) => topology));
    for (const result of results) result.injector = injector;
    const saveReports = (): void => saving.request();
    const context = { backend, live, saveReports, logFolders, redis, recorder, options, signal };
    try {
      recorder?.begin();
      for (const result of results) {
        await throwIfInterrupted(signal);
        await runScenario(result, context);
      }
    } catch (error) {
      // A clean-up that fails must not hide what ended the run.
      await backend.finish?.(signal.aborted).catch((second: unknown) => note(messageOf(second)));
      throw error;
    }
    await backend.finish?.(signal.aborted);
    await throwIfInterrupted(signal);
    live.summary(results);
  } finally {
    saving.cancel();
    redis?.close();
    recorder?.close();
    logFolders.close();
  }
}

function finishAfterError(results: readonly ScenarioResult[], reports: ReportFiles, message: string): void {
  for (const result of results) if (result.error === NOT_RUN) result.error += `: ${message}`;
  const isInResults = results.some(({ error }) => error?.includes(message));
  try {
    reports.finish(results, isInResults ? undefined : message);
  } catch (second) {
    // It must not hide what ended the run.
    if (messageOf(second) !== message) note(messageOf(second));
  }
}
