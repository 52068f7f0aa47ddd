// A cut changes at once what a check expects or what a probe meets. A lie changes nothing until the neighbors have heard
// it, so a check that follows it can pass on the routes from before. Other faults and `send` steps in between take no
// time, and do not help.
import type { StepOptions } from '../common/kinds';
import type { Session } from '../common/session';

/** The expectations that say that the network is healthy. */
const HEALTH_CHECKS: readonly string[] = ['converged', 'noLoops', 'delivered', 'ping'];

/** The warning that the step deserves if it passes. */
export function unheardLieWarning(
  expectation: string,
  { awaitedFaultId, faultController }: Session,
  { withinMs, holdsMs, staysMs }: StepOptions,
): string | undefined {
  if (!HEALTH_CHECKS.includes(expectation)) return undefined;
  // `noLoops` has to hold for some time by default.
  if ((holdsMs ?? staysMs) !== undefined || (expectation === 'noLoops' && withinMs === undefined))
    return undefined;
  const { entries } = faultController.snapshot;
  if (!entries.some(({ id, fault }) => id > awaitedFaultId && fault.kind === 'lie')) return undefined;
  return 'the lie may not have spread yet; use "holds" or "stays" to check that the network withstands it';
}
