import { messageOf } from '../../node/runtime/system';
import { EXIT, InputError } from '../errors';
import { jsonReport } from '../report/json';
import { LiveReport } from '../report/live';
import type { ScenarioResult } from '../report/result';
import { readScenario, type Scenario } from '../scenario/load';
import { runSteps, type Observer, type StepResult } from '../scenario/runner';
import type { RedisConnection } from '../store/connection';
import { openMirror } from '../store/mirror';
import { chooseBackend, type Backend, type BackendOptions } from './backend';
import { looksLikeInput, noteIfUnchecked, readAll } from './files';
import { abortOnSignals, checkOutput, STANDARD_OUTPUT, writeOutput } from './io';

export interface RunOptions extends BackendOptions {
  readonly seed?: number;
  readonly json?: string;
  readonly junit?: string;
  readonly redis?: string;
}

export async function run(paths: readonly string[], options: RunOptions): Promise<number> {
  const scenarios = readAll(paths, ['scenario'], readScenario);
  checkOptions(options, scenarios);
  scenarios.forEach(noteIfUnchecked);
  const signal = abortOnSignals();
  const { json, junit } = options;
  const live = new LiveReport([json, junit].includes(STANDARD_OUTPUT) ? process.stderr : process.stdout);

  // Each starts out as not run, so that the reports are whole and true wherever the run is broken off.
  const results: ScenarioResult[] = scenarios.map((scenario) => ({
    scenario,
    backend: options.backend === 'sim' ? 'sim' : 'docker',
    injector: 'link',
    seed: options.seed ?? scenario.seed,
    passed: false,
    steps: [],
    error: 'not run',
  }));
  let redis: RedisConnection | undefined;
  try {
    const backend = await chooseBackend(options, signal);
    for (const result of results) result.backend = backend.name;
    if (options.redis)
      redis = await (await import('../store/connection.js')).RedisConnection.open(options.redis);
    for (const result of results) await runOne(result, { backend, live, redis, options, signal });
    signal.throwIfAborted();
    live.summary(results);
  } catch (error) {
    for (const result of results) if (result.error === 'not run') result.error += `: ${messageOf(error)}`;
    throw error;
  } finally {
    redis?.close();
    if (json !== undefined) writeOutput(json, jsonReport(results));
    if (junit !== undefined) writeOutput(junit, (await import('../report/junit.js')).junitReport(results));
  }
  return results.every(({ passed }) => passed) ? EXIT.passed : EXIT.failed;
}

interface Context {
  readonly backend: Backend;
  readonly live: LiveReport;
  readonly redis: RedisConnection | undefined;
  readonly options: RunOptions;
  readonly signal: AbortSignal;
}

/** Fills in the result as the scenario goes. */
async function runOne(
  result: ScenarioResult,
  { backend, live, redis, options, signal }: Context,
): Promise<void> {
  signal.throwIfAborted();
  const { scenario, seed } = result;
  const { topology } = scenario;
  const observer: Observer = {
    onStepBegin: (text, startMs) => live.stepBegin(text, startMs),
    onStep(step: StepResult) {
      result.steps.push(step);
      live.step(step);
    },
    onSamples: redis && (await openMirror(redis, options.lab ?? topology.name, topology, backend.name)),
  };
  const { lab, close } = await backend.open(topology, seed);
  live.begin(scenario, backend.name, seed);
  try {
    result.passed = await runSteps(scenario, lab, observer);
    result.error = undefined;
  } catch (error) {
    result.error = messageOf(error);
    throw error;
  } finally {
    live.end(result);
    await close(signal.aborted).catch((error: unknown) => {
      result.passed = false;
      result.error = messageOf(error);
      throw error;
    });
  }
}

function checkOptions({ json, junit, keep, backend }: RunOptions, scenarios: readonly Scenario[]): void {
  if (keep && backend === 'sim')
    throw new InputError('--keep needs docker: a simulated lab ends with its run');
  if (keep && scenarios.length > 1) throw new InputError('--keep takes one scenario');
  if (json === STANDARD_OUTPUT && junit === STANDARD_OUTPUT) {
    throw new InputError('--json and --junit cannot both write to standard output');
  }
  // `run --json *.yaml` would otherwise write the report over the first scenario.
  for (const [flag, file] of Object.entries({ json, junit })) {
    if (file === undefined || !looksLikeInput(file)) continue;
    throw new InputError(
      `--${flag} ${file}: that looks like a scenario or topology; name the report's file, or -`,
    );
  }
  if (json !== undefined) checkOutput('--json', json, []);
  if (junit !== undefined) checkOutput('--junit', junit, json === undefined ? [] : [json]);
}
