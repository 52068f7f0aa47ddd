// The reports of `run --html` and `compare --html`.
import { gzipSync } from 'node:zlib';
import type { Summary } from '../compare/summary';
import { roundMs } from '../input/quantity';
import { lastLinesHeading } from '../lab/last-lines';
import type { History, Replay, ScenarioView, Series } from '../recording/model';
import { topologyViewOf } from '../recording/views';
import { isStartUp } from '../scenario/common/verdict';
import type { Scenario } from '../scenario/load';
import { destinationNetOf } from '../scenario/steps';
import { comparisonFigures, comparisonTable } from './comparison';
import {
  commandOf,
  describeFailure,
  describeWarning,
  failedSteps,
  strictFailureOf,
  verdictOf,
} from './failure';
import { renderPage, renderTextPage } from './page';
import { hasInjectorChoice, type ScenarioResult } from './result';

/** Compresses a scenario's recording into the text that the page embeds. */
export function packReplay({ topology }: Scenario, history: History): string {
  return gzipSync(JSON.stringify({ picture: topologyViewOf(topology), history } satisfies Replay)).toString(
    'base64',
  );
}

/** `runError` is an error that ended the whole run. If there are no results, the page shows only that error. */
export function htmlReport(results: readonly ScenarioResult[], runError?: string): string {
  const [first] = results;
  if (first === undefined) return renderTextPage('ERROR: catenet did not come to a result', runError ?? '');
  const passed = results.filter((result) => result.passed).length;
  const isOne = results.length === 1;
  const verdict = isOne ? verdictOf(first) : passed === results.length ? 'PASS' : 'FAIL';
  const subject = isOne ? first.scenario.name : `${passed} of ${results.length} scenarios passed`;
  const title = `${runError === undefined ? verdict : 'ERROR'} ${subject}`;
  const summary = results.flatMap((result) => [
    [`${verdictOf(result)} ${result.scenario.name}`, strictFailureOf(result)].filter(Boolean).join(': '),
    ...failedSteps(result).map((step) => describeFailure(result, step)),
    ...result.warnings.map(describeWarning),
    ...(result.error === undefined ? [] : [result.error]),
  ]);
  if (runError !== undefined) summary.unshift(`ERROR ${runError}`);
  return renderPage(title, summary.join('\n'), {
    kind: 'report',
    error: runError,
    scenarios: results.map(scenarioViewOf),
  }).html;
}

export function htmlComparison(
  name: string,
  seeds: readonly number[],
  summaries: readonly Summary[],
  series: readonly Series[],
): string {
  const protocols = series.map(({ points, pointMs, events }, index) => ({
    name: summaries[index]?.protocol ?? '',
    series: { points, pointMs, events: events.filter(({ kind }) => kind === 'fault' || kind === 'heal') },
  }));
  const figures = comparisonFigures(summaries);
  return renderPage(`${name}: protocols compared`, comparisonTable(summaries), {
    kind: 'comparison',
    name,
    seeds,
    backends: [...new Set(summaries.map(({ backend = 'sim' }) => backend))],
    figures,
    protocols,
  }).html;
}

function scenarioViewOf(result: ScenarioResult): ScenarioView {
  const { scenario, backend, injector, seed, error, warnings, steps, replay } = result;
  return {
    name: scenario.name,
    file: scenario.file,
    setting: [
      backend,
      result.speed !== undefined && `speed ${result.speed}`,
      hasInjectorChoice(result) && `injector ${injector}`,
      `seed ${seed}`,
      scenario.router,
      scenario.protocol,
    ]
      .filter(Boolean)
      .join(' · '),
    verdict: verdictOf(result),
    error,
    warnings,
    strictFailure: strictFailureOf(result),
    command: commandOf(result),
    steps: steps.map(({ line, text, passed, startMs, tookMs, expected, seen, programs }) => ({
      line,
      text,
      passed,
      endMs: roundMs(startMs + tookMs),
      expected,
      seen,
      programs: programs?.map((program) => ({
        heading: lastLinesHeading(program),
        lines: program.lines ?? [],
      })),
    })),
    stepsNotRun: Math.max(0, scenario.steps.length - steps.filter((step) => !isStartUp(step)).length),
    toward: firstNetToShow(result),
    replay,
  };
}

/**
 * The net whose routes the page shows first: the net that the failed step is about, or else the first net that any
 * step is about.
 */
function firstNetToShow({
  scenario: { topology, steps },
  steps: results,
}: ScenarioResult): string | undefined {
  const failed = results.findIndex(({ passed }) => !passed);
  const { net: observedNet } = (results[failed]?.observed ?? {}) as { net?: string };
  const destinations = steps.map(({ action }) => destinationNetOf(action, topology));
  return [observedNet, destinations[failed], ...destinations].find(
    (each) => each !== undefined && topology.nets.has(each),
  );
}
