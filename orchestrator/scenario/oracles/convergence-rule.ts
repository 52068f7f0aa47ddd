// Chooses how `converged` is judged for a topology.
import type { Samples } from '../../../node/management/sample';
import type { FaultEffects } from '../../faults/effects';
import { isRealRouter, realRouters, type Topology } from '../../topology/common/topology';
import { emptyCheckWarning, type Verdict } from '../common/verdict';
import { judgeConverged } from './convergence';
import { judgeConvergedExcusingStatic } from './convergence-with-static';
import { NextHopConvergence, type Criterion } from './next-hops/convergence';
import { untilTablesChange } from './next-hops/unchanged-tables';

export interface ConvergenceRule {
  readonly by?: Criterion;
  readonly nets?: readonly string[];
  readonly excuse?: 'static';
}

/** `samples` are those of all running gateways. */
export type ConvergenceJudge = (faults: FaultEffects, samples: Samples) => Verdict;

/** What `converged: true` means. Only where catenet has configured every gateway alike does it know the metric. */
export function defaultCriterion({ gateways }: Topology): Criterion {
  const all = [...gateways.values()];
  if (!all.some(isRealRouter) || all.every(({ protocol }) => protocol === 'rip')) return 'hops';
  return all.every(({ protocol }) => protocol === 'ospf') ? 'cost' : 'any';
}

export function convergenceJudge(topology: Topology, rule: ConvergenceRule = {}): ConvergenceJudge {
  const { by = defaultCriterion(topology), excuse } = rule;
  const names = rule.nets && new Set(rule.nets);
  if (by !== 'hops' || realRouters(topology).length > 0) {
    const nets = [...topology.nets.values()].filter(({ name }) => names?.has(name) ?? true);
    const convergence = new NextHopConvergence(topology, by, nets, excuse !== undefined);
    const judge = untilTablesChange((samples, faults: FaultEffects) => convergence.judge(faults, samples));
    return (faults, samples) => judge(samples, faults);
  }
  // Our own gateways also report distances, and have rules for systems and for non-routing neighbors.
  const judge = excuse ? judgeConvergedExcusingStatic : judgeConverged;
  return (faults, samples) => {
    const verdict = judge(topology, faults, samples, names);
    if (!verdict.passed) return verdict;
    const { gateways, routes } = verdict.observed;
    const nothing = gateways === 0 ? '0 gateways' : names && routes === 0 ? '0 routes' : undefined;
    return nothing ? { ...verdict, warning: emptyCheckWarning(nothing) } : verdict;
  };
}
