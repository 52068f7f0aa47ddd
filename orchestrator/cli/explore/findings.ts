// From failed runs to scenario files, each of which has been seen to fail as it is written.
import { existsSync } from 'node:fs';
import { dirname, format, parse } from 'node:path';
import { SimLab } from '../../backends/sim/lab';
import { plural } from '../../base/wording';
import { Planner } from '../../explore/draw';
import type { Check } from '../../explore/names';
import { stepsOfPlan, type Plan } from '../../explore/plan';
import { SHAKES, Shrinker } from '../../explore/shrink';
import type { Failure } from '../../explore/trial';
import { scenarioText } from '../../explore/write';
import { formatExactDuration } from '../../input/quantity';
import { parseYaml } from '../../input/yaml';
import { describeAction } from '../../scenario/describe';
import { readScenario } from '../../scenario/load';
import { runSteps, type StepResult } from '../../scenario/runner';
import { STANDARD_OUTPUT, writeOutput } from '../io';
import type { Request } from './flags';

export interface Shrunk {
  readonly run: number;
  readonly failure: Failure;
  readonly plan: Plan;
  readonly faultsDrawn: number;
  /** In how many of the shakes it fails. Undefined if the shrinking was interrupted. */
  readonly sureness: number | undefined;
}

export interface Finding {
  readonly invariant: Check;
  readonly run: number;
  readonly file: string;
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
  { search }: Request,
  run: number,
  failure: Failure,
  signal: AbortSignal,
): Promise<Shrunk> {
  const drawn = new Planner(search).planOf(run);
  const shrinker = new Shrinker(search, drawn, failure, signal);
  try {
    await shrinker.shrink();
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return { run, failure, plan: shrinker.plan, faultsDrawn: drawn.blows.length, sureness: shrinker.sureness };
}

/** Failures of one check by the same kinds of fault, the surest of each kind first. */
export function byKind(all: readonly Shrunk[]): Shrunk[][] {
  const kinds = new Map<string, Shrunk[]>();
  for (const each of all.toSorted((a, b) => (b.sureness ?? -1) - (a.sureness ?? -1))) {
    const faults = each.plan.blows.map(({ action, forMs }) => [action.kind, forMs === undefined]);
    const key = JSON.stringify([each.failure.check, each.failure.line, faults]);
    kinds.set(key, [...(kinds.get(key) ?? []), each]);
  }
  return [...kinds.values()];
}

/** The file that the user named may be replaced. Any other name gets a number, until it is one that is free. */
export function fileFor(output: string | undefined, topology: string, isFirst: boolean): string {
  if (output !== undefined && isFirst) return output;
  const { dir, name, ext } = parse(output ?? `${topology}-failure.yaml`);
  for (let number = 1; ; number++) {
    const file = format({ dir, name: number === 1 ? name : `${name}-${number}`, ext });
    if (!existsSync(file)) return file;
  }
}

export function describeSureness({ shaken, timingBound }: Pick<Finding, 'shaken' | 'timingBound'>): string {
  if (shaken === null) return 'The shrinking was interrupted, and no other seeds or times were tried.';
  const tally = `${shaken.failed} of ${shaken.of} runs with other seeds and slightly other times`;
  return timingBound
    ? `It is timing-bound: it fails in ${tally}, and may pass on docker.`
    : `It also fails in ${tally}, and so should on docker.`;
}

export async function writeFinding(
  request: Request,
  shrunk: Shrunk,
  alike: readonly Shrunk[],
  file: string,
): Promise<Finding> {
  const { search, topology, own } = request;
  const { run, failure, plan, faultsDrawn, sureness } = shrunk;
  const shaken = sureness === undefined ? null : { failed: sureness, of: SHAKES };
  const timingBound = shaken && shaken.failed < shaken.of;
  const comment = [
    `Found by catenet explore in run ${run} of seed ${search.seed}, and shrunk from ${plural(faultsDrawn, 'fault')}.`,
    describeSureness({ shaken, timingBound }),
  ];
  const steps = stepsOfPlan(search, plan, failure);
  const draft = {
    name: `${topology.name}: ${failure.check}`,
    comment,
    topology,
    seed: plan.seed,
    steps,
    own,
  };
  const text = scenarioText(draft, file === STANDARD_OUTPUT ? '.' : dirname(file));
  const { expected = '', seen = '' } = await failureOf(text, file);
  writeOutput(file, text);
  const faults = plan.blows.map(
    ({ action, forMs }) =>
      describeAction(action) + (forMs === undefined ? '' : ` for ${formatExactDuration(forMs)}`),
  );
  return {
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
}

/** Reads and runs the text as `run` would. */
async function failureOf(text: string, file: string): Promise<Pick<StepResult, 'expected' | 'seen'>> {
  const scenario = readScenario(parseYaml(text, file));
  let failed: StepResult | undefined;
  try {
    await runSteps(scenario, new SimLab(scenario.topology, scenario.seed), {
      onStep: (step) => (failed = step.passed ? undefined : step),
    });
  } catch (error) {
    return { expected: 'no node throws', seen: error instanceof Error ? error.message : String(error) };
  }
  if (failed === undefined) throw new Error(`a run failed, and yet its scenario passes:\n${text}`);
  return failed;
}
