// Runs one plan on the simulator, by the same steps and expectations as `run`.
import { isOvertime, underOneLimit } from '../../node/platform/plugin-loader';
import { SimLab } from '../backends/sim/lab';
import { stepsOf } from '../scenario/runner';
import { Session } from '../scenario/session';
import { stepsOfPlan, timedSteps, type Plan, type Search, type Target } from './plan';

export interface Failure extends Target {
  readonly seen: string;
}

/** It times a plug-in's calls by the batch. If one takes too long, the run has to be made again to see which. */
class HastyLab extends SimLab {
  override sleepUntil(ms: number): Promise<void> {
    return underOneLimit(() => super.sleepUntil(ms));
  }
}

export async function tryPlan(
  search: Search,
  plan: Plan,
  only?: Target,
  signal?: AbortSignal,
  Lab = [...search.topology.gateways.values()].some(({ plugin }) => plugin) ? HastyLab : SimLab,
): Promise<Failure | undefined> {
  const { topology } = search;
  const steps = stepsOfPlan(search, plan, only);
  let index = 0;
  try {
    const session = new Session(topology, new Lab(topology, plan.seed, signal));
    for await (const { passed, seen = '' } of stepsOf(
      { name: '', file: '', topology, seed: plan.seed, steps },
      session,
      () => {},
    )) {
      const { check = 'expect', line = 0 } = steps[index++] ?? {};
      if (!passed) return { check, line, seen };
    }
    return undefined;
  } catch (error) {
    signal?.throwIfAborted();
    if (Lab === HastyLab && isOvertime(error)) return tryPlan(search, plan, only, signal, SimLab);
    return {
      check: 'noThrow',
      line: only?.line ?? 0,
      seen: error instanceof Error ? error.message : String(error),
    };
  }
}

/** Judges all that a search asks. Routes that are wrong because they loop are reported as the loop, which says more. */
export async function judgePlan(search: Search, plan: Plan): Promise<Failure | undefined> {
  for (const { line } of timedSteps(search)) {
    const missed = await tryPlan(search, plan, { check: 'expect', line });
    if (missed) return missed;
  }
  const failure = await tryPlan(search, plan);
  if (failure?.check !== 'converged' || !search.invariants.includes('noLoops')) return failure;
  return (await tryPlan(search, plan, { check: 'noLoops', line: 0 })) ?? failure;
}
