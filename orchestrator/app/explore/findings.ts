// Shrinks failed runs and turns them into scenarios. Each scenario is run once more, to confirm that it fails.
import { existsSync } from 'node:fs';
import { dirname, format, parse } from 'node:path';
import { SimLab } from '../../backends/sim/lab';
import { plural } from '../../base/wording';
import type { Check } from '../../explore/choices';
import { stepsOfPlan, type Plan } from '../../explore/plan';
import { Planner } from '../../explore/planner';
import { scenarioText } from '../../explore/scenario-text';
import { Shrinker } from '../../explore/shrink';
import type { Failure } from '../../explore/trial';
import { REPEATS } from '../../explore/variants';
import { formatExactDuration } from '../../input/quantity';
import { parseYaml } from '../../input/yaml';
import { type StepResult } from '../../scenario/common/verdict';
import { readScenario } from '../../scenario/load';
import { runSteps } from '../../scenario/runner';
import { describeAction } from '../../scenario/steps';
import { STANDARD_OUTPUT } from '../common/output-files';
import type { ExploreRequest } from './request';

export interface ShrunkRun {
  readonly run: number;
  readonly failure: Failure;
  readonly plan: Plan;
  /** The number of faults before shrinking. */
  readonly faultsDrawn: number;
  /**
   * The plan is repeated `REPEATS` times, with other seeds and slightly different times. This is how many of those
   * repeats fail. It is undefined if the shrinking was interrupted.
   */
  readonly failedRepeats: number | undefined;
}

/** One entry of `findings` in the report of `explore --json`. */
export interface Finding {
  readonly invariant: Check;
  readonly run: number;
  /** Undefined if the scenario is not written to a file. */
  readonly file: string | undefined;
  readonly faults: readonly string[];
  readonly faultsDrawn: number;
  readonly expected: string;
  readonly seen: string;
  readonly shaken: { readonly failed: number; readonly of: number } | null;
  readonly timingBound: boolean | null;
  /** The other runs that were shrunk to the same kinds of fault. */
  readonly alike: readonly number[];
}

export async function shrinkRun(
  { search }: ExploreRequest,
  run: number,
  failure: Failure,
  signal: AbortSignal,
): Promise<ShrunkRun> {
  const drawn = new Planner(search).planOf(run);
  const shrinker = new Shrinker(search, drawn, failure, signal);
  try {
    await shrinker.shrink();
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return {
    run,
    failure,
    plan: shrinker.plan,
    faultsDrawn: drawn.faults.length,
    failedRepeats: shrinker.failedRepeats,
  };
}

/** Groups the runs that fail the same check with the same kinds of fault. The most repeatable run of a group is first. */
export function groupSimilar(all: readonly ShrunkRun[]): ShrunkRun[][] {
  const groups = new Map<string, ShrunkRun[]>();
  for (const each of all.toSorted((a, b) => (b.failedRepeats ?? -1) - (a.failedRepeats ?? -1))) {
    const faults = each.plan.faults.map(({ action, forMs }) => [action.kind, forMs === undefined]);
    const key = JSON.stringify([each.failure.check, each.failure.line, faults]);
    groups.set(key, [...(groups.get(key) ?? []), each]);
  }
  return [...groups.values()];
}

/** Only the file that the user named may be replaced. Any other name gets the lowest number that makes it unused. */
export function fileFor(output: string | undefined, topology: string, isFirst: boolean): string {
  if (output !== undefined && isFirst) return output;
  const { dir, name, ext } = parse(output ?? `${topology}-failure.yaml`);
  for (let number = 1; ; number++) {
    const file = format({ dir, name: number === 1 ? name : `${name}-${number}`, ext });
    if (!existsSync(file)) return file;
  }
}

export function describeRepeatability({
  shaken,
  timingBound,
}: Pick<Finding, 'shaken' | 'timingBound'>): string {
  if (shaken === null) return 'The shrinking was interrupted, and no other seeds or times were tried.';
  const count = `${shaken.failed} of ${shaken.of} runs with other seeds and slightly different times`;
  return timingBound
    ? `It is timing-bound: it fails in ${count}, and may pass on docker.`
    : `It also fails in ${count}, so it should fail on docker too.`;
}

/** Returns the finding and the text of its scenario. Paths in that text are relative to the folder of `file`. */
export async function buildFinding(
  request: ExploreRequest,
  shrunk: ShrunkRun,
  alike: readonly ShrunkRun[],
  file: string | undefined,
): Promise<{ finding: Finding; text: string }> {
  const { search, topology, userSteps } = request;
  const { run, failure, plan, faultsDrawn, failedRepeats } = shrunk;
  const shaken = failedRepeats === undefined ? null : { failed: failedRepeats, of: REPEATS };
  const timingBound = shaken && shaken.failed < shaken.of;
  const comment = [
    `Found by catenet explore in run ${run} of seed ${search.seed}, and shrunk from ${plural(faultsDrawn, 'fault')}.`,
    describeRepeatability({ shaken, timingBound }),
  ];
  const steps = stepsOfPlan(search, plan, failure);
  const draft = {
    name: `${topology.name}: ${failure.check}`,
    comment,
    topology,
    seed: plan.seed,
    steps,
    userSteps,
  };
  const text = scenarioText(draft, file === undefined || file === STANDARD_OUTPUT ? '.' : dirname(file));
  const { expected = '', seen = '' } = await replay(text, file ?? STANDARD_OUTPUT);
  const faults = plan.faults.map(
    ({ action, forMs }) =>
      describeAction(action) + (forMs === undefined ? '' : ` for ${formatExactDuration(forMs)}`),
  );
  const finding = {
    invariant: failure.check,
    run,
    file,
    faults,
    faultsDrawn,
    expected,
    seen,
    shaken,
    timingBound,
    alike: alike.map((each) => each.run),
  };
  return { finding, text };
}

/** Reads and runs the scenario in the same way as `catenet run`, and returns what its failed step reports. */
async function replay(text: string, file: string): Promise<Pick<StepResult, 'expected' | 'seen'>> {
  const scenario = readScenario(parseYaml(text, file));
  let failed: StepResult | undefined;
  try {
    await runSteps(scenario, new SimLab(scenario.topology, scenario.seed), {
      onStep: (step) => (failed = step.passed ? undefined : step),
    });
  } catch (error) {
    return { expected: 'no node throws', seen: error instanceof Error ? error.message : String(error) };
  }
  if (failed === undefined) throw new Error(`a run failed, but its scenario passes:\n${text}`);
  return failed;
}
