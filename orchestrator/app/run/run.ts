// Reads scenarios, runs them one after another, and writes the reports, however the run ends.
import { messageOf } from '../../../node/platform/system';
import { backendNamed, checkRequirements, type BackendName } from '../../backends';
import { InputError } from '../../base/errors';
import type { BackendInfo, LabProvider, PrepareOptions } from '../../lab/backend';
import type { Requirement } from '../../lab/capabilities';
import type { ScenarioResult } from '../../report/result';
import { warningsOf } from '../../report/warnings';
import { readScenario, type Scenario } from '../../scenario/load';
import { checkStepsAllowSpeed, requirementsOf } from '../../scenario/requirements';
import type { RedisConnection } from '../../store/connection';
import { inputFiles } from '../../topology/common/topology';
import { attachLabs, checkAttachOptions } from '../attach/labs';
import { connectBackend, requirementsOfOptions } from '../common/backends';
import type { Caller } from '../common/caller';
import { topologyNotes } from '../common/describe-topology';
import { readAll } from '../common/input-files';
import { isPath, readRoutingOptions, scenarioReader, type Input } from '../common/inputs';
import { throwIfInterrupted } from '../common/interruption';
import { checkFolder } from '../common/output-files';
import { ReportFiles } from '../common/report-files';
import type { RunCapture } from './capture';
import { LogFolders } from './log-folders';
import type { RunCaller, RunOptions } from './options';
import { NOT_RUN, runScenario, type RunContext } from './run-scenario';
import { Throttle } from './throttle';

/** Either files and folders of scenarios, or exactly one scenario. */
export type RunInput = { readonly paths: readonly string[] } | { readonly scenario: Input };

/** Returns a result for each scenario, whether it passed or not. Throws if the run could not be completed. */
export async function run(
  input: RunInput,
  options: RunOptions,
  caller: RunCaller,
): Promise<ScenarioResult[]> {
  const paths = 'paths' in input ? input.paths : [input.scenario].filter(isPath);
  const reports = await ReportFiles.open(options, paths, caller);
  reports.begin();
  let results: ScenarioResult[];
  try {
    const scenarios = readScenarios(input, options, caller);
    checkRun(scenarios, options, reports, caller);
    for (const line of scenarios.flatMap(({ topology }) => topologyNotes(topology))) caller.note(line);
    results = scenarios.map((scenario) => initialResult(scenario, options, paths.length === 0));
  } catch (error) {
    reports.fail(error);
    throw error;
  }
  try {
    await runAll(results, options, reports, caller);
  } catch (error) {
    finishAfterError(results, reports, messageOf(error), caller);
    throw error;
  }
  reports.finish(results);
  return results;
}

function readScenarios(input: RunInput, options: RunOptions, caller: Caller): Scenario[] {
  const override = readRoutingOptions(options, caller);
  return 'paths' in input
    ? readAll(input.paths, ['scenario'], (root) => readScenario(root, override), caller.note)
    : [scenarioReader(input.scenario)(override)];
}

/** Throws InputError for the mistakes that can be found before anything is started. */
function checkRun(
  scenarios: readonly Scenario[],
  options: RunOptions,
  reports: ReportFiles,
  caller: Caller,
): void {
  reports.protectInputs(scenarios.flatMap(({ topology }) => inputFiles(topology)));
  reports.check();
  if (options.logs !== undefined) checkFolder(caller.optionName('logs'), options.logs);
  if (options.attach) checkAttachOptions(options, caller);
  checkRequirements(options.backend, requirementsOfRun(scenarios, options, caller));
  if ((options.speed ?? 1) !== 1)
    for (const scenario of scenarios) checkStepsAllowSpeed(scenario, caller.optionName('speed'));
  if (options.keep && scenarios.length > 1)
    throw new InputError(`${caller.optionName('keep')} takes one scenario`);
}

const requirementsOfRun = (
  scenarios: readonly Scenario[],
  options: RunOptions,
  caller: Caller,
): Requirement[] => [
  ...requirementsOfOptions(options, caller),
  ...scenarios.flatMap((scenario) => requirementsOf(scenario)),
];

/** Every scenario has a result from the start, so that the reports are complete and true wherever the run stops. */
const initialResult = (scenario: Scenario, options: RunOptions, isFromObject: boolean): ScenarioResult => ({
  scenario,
  isFromObject,
  attachedLab: options.attach ? (options.lab ?? scenario.topology.name) : undefined,
  backend: backendNamed(options.backend).name,
  capabilities: backendNamed(options.backend).capabilities,
  injector: options.injector === 'auto' ? 'link' : options.injector,
  seed: options.seed ?? scenario.seed,
  speed: options.speed,
  strict: options.strict ?? false,
  passed: false,
  steps: [],
  warnings: warningsOf(scenario),
  error: NOT_RUN,
});

/** Acquires what all the scenarios use, runs them, and releases it. */
async function runAll(
  results: readonly ScenarioResult[],
  options: RunOptions,
  reports: ReportFiles,
  caller: RunCaller,
): Promise<void> {
  const { signal } = caller;
  const scenarios = results.map(({ scenario }) => scenario);
  const logFolders = options.saveLogs ? new LogFolders(caller.note, options.logs) : undefined;
  const reportSaver = new Throttle(() => reports.save(results));
  let capture: RunCapture | undefined;
  let redis: RedisConnection | undefined;
  try {
    if (options.pcap !== undefined || options.trace || options.management) {
      const { prepareCapture } = await import('./capture.js');
      capture = prepareCapture(options, scenarios, reports.names, caller, signal);
    }
    reports.save(results);
    await throwIfInterrupted(signal);
    const { backend, prepareLabs } = await connect(scenarios, options, caller);
    for (const result of results)
      [result.backend, result.capabilities] = [backend.name, backend.capabilities];
    if (options.redis)
      redis = await (await import('../../store/connection.js')).RedisConnection.open(options.redis);
    const labs = await prepareLabs();
    for (const result of results) result.injector = labs.injector;
    const saveReports = (): void => reportSaver.request();
    await runEach(results, {
      backend: backend.name,
      labs,
      saveReports,
      logFolders,
      redis,
      capture,
      options,
      caller,
    });
    await throwIfInterrupted(signal);
    caller.observer.summary(results);
  } finally {
    reportSaver.cancel();
    redis?.close();
    capture?.close();
    logFolders?.close();
  }
}

/** Chooses the backend. No lab is started or taken until `prepareLabs` is called. */
async function connect(
  scenarios: readonly Scenario[],
  options: RunOptions,
  caller: RunCaller,
): Promise<{ backend: BackendInfo<BackendName>; prepareLabs: () => Promise<LabProvider> }> {
  const { signal } = caller;
  if (options.attach) return attachLabs(scenarios, options, caller, signal);
  const requirements = requirementsOfRun(scenarios, options, caller);
  const topologies = scenarios.map(({ topology }) => topology);
  const { backend, connection } = await connectBackend(
    { ...options, topologies },
    requirements,
    caller,
    signal,
  );
  const { injector, lab, keep, reuse } = options;
  const onLeftRunning = backend.capabilities.persistentLabs ? await loadFaultTimers(options) : undefined;
  return {
    backend,
    prepareLabs: () => connection.prepare(topologies, { injector, lab, keep, reuse, onLeftRunning }),
  };
}

/** In a lab that is left running, a background process takes over the flaps and the faults that have `for`. */
async function loadFaultTimers({ engines }: RunOptions): Promise<PrepareOptions['onLeftRunning']> {
  const { startFaultTimers } = await import('../live/faults/timers.js');
  return (lab, faults) => startFaultTimers({ lab, engines }, faults);
}

async function runEach(results: readonly ScenarioResult[], context: RunContext): Promise<void> {
  const { labs, capture } = context;
  const { signal, note } = context.caller;
  try {
    capture?.begin();
    for (const result of results) {
      await throwIfInterrupted(signal);
      await runScenario(result, context);
    }
  } catch (error) {
    // An error of the clean-up must not hide the error that ended the run.
    await labs.finish(signal.aborted).catch((cleanupError: unknown) => note(messageOf(cleanupError)));
    throw error;
  }
  await labs.finish(signal.aborted);
}

function finishAfterError(
  results: readonly ScenarioResult[],
  reports: ReportFiles,
  message: string,
  { note }: Caller,
): void {
  for (const result of results) if (result.error === NOT_RUN) result.error += `: ${message}`;
  const isInResults = results.some(({ error }) => error?.includes(message));
  try {
    reports.finish(results, isInResults ? undefined : message);
  } catch (writeError) {
    // This error must not hide the error that ended the run.
    if (messageOf(writeError) !== message) note(messageOf(writeError));
  }
}
