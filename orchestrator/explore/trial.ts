// Runs one plan on the simulator, with the same code for steps and expectations that `catenet run` uses.
import { isTimeLimitError, withSharedTimeLimit } from '../../node/platform/plugin-loader';
import { SimLab } from '../backends/sim/lab';
import { Session } from '../scenario/common/session';
import { runEachStep } from '../scenario/runner';
import { stepsOfPlan, timedSteps, type CheckId, type Plan, type Search } from './plan';

export interface Failure extends CheckId {
  readonly seen: string;
}

/**
 * Applies one time limit to a whole batch of calls into plug-ins, because a limit for each call is slow.
 * If a batch exceeds the limit, the run is repeated on a plain `SimLab` to find out which call was too slow.
 */
class BatchTimeoutLab extends SimLab {
  override sleepUntil(ms: number): Promise<void> {
    return withSharedTimeLimit(() => super.sleepUntil(ms));
  }
}

/** Returns the first check that fails, or undefined if the plan passes. See `stepsOfPlan` for `only`. */
export async function tryPlan(
  search: Search,
  plan: Plan,
  only?: CheckId,
  signal?: AbortSignal,
  Lab = [...search.topology.gateways.values()].some(({ plugin }) => plugin) ? BatchTimeoutLab : SimLab,
): Promise<Failure | undefined> {
  const { topology } = search;
  const steps = stepsOfPlan(search, plan, only);
  let index = 0;
  try {
    const session = new Session(topology, new Lab(topology, plan.seed, signal));
    for await (const { passed, seen = '' } of runEachStep({ steps }, session)) {
      const { check = 'expect', line = 0 } = steps[index++] ?? {};
      if (!passed) return { check, line, seen };
    }
    return undefined;
  } catch (error) {
    signal?.throwIfAborted();
    if (Lab === BatchTimeoutLab && isTimeLimitError(error))
      return tryPlan(search, plan, only, signal, SimLab);
    return {
      check: 'noThrow',
      line: only?.line ?? 0,
      seen: error instanceof Error ? error.message : String(error),
    };
  }
}

/**
 * Makes all the checks of the search. If routes fail to converge because they loop, it reports the loop, which is
 * more informative.
 */
export async function checkPlan(search: Search, plan: Plan): Promise<Failure | undefined> {
  for (const { line } of timedSteps(search)) {
    const timedFailure = await tryPlan(search, plan, { check: 'expect', line });
    if (timedFailure) return timedFailure;
  }
  const failure = await tryPlan(search, plan);
  if (failure?.check !== 'converged' || !search.invariants.includes('noLoops')) return failure;
  return (await tryPlan(search, plan, { check: 'noLoops', line: 0 })) ?? failure;
}
