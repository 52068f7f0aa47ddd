import type { Samples } from '../../node/management/sample';
import type { Session } from '../scenario/common/session';
import { convergenceJudge } from '../scenario/oracles/convergence-rule';
import { loopJudge } from '../scenario/oracles/loops';
import type { RouteCheck } from './convergence-meter';

/** Checks a lab's routes again and again, and passes each result to a listener. */
export interface RouteWatcher {
  /** Call this just before the faults change. */
  beforeChange(): void;
  /** Makes a last check, and ends the watching. */
  end(): Promise<void>;
}

export interface WatchOptions {
  /** The shortest time between two checks. */
  readonly resolutionMs: number;
  readonly onCheck: (check: RouteCheck) => void;
}

/** Judges the samples of the running gateways, at the present time and under the present faults. */
export type RouteChecker = (samples: Samples) => RouteCheck;

export function routeChecker(session: Session): RouteChecker {
  const [judgeConvergence, judgeLoops] = [convergenceJudge(session.topology), loopJudge(session.topology)];
  return (samples) => ({
    atMs: session.lab.now(),
    isConverged: judgeConvergence(session.faults, samples).passed,
    hasLoop: !judgeLoops(samples).passed,
  });
}
